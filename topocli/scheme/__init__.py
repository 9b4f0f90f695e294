"""Transceivers and how good they are. Nothing here knows how a scheme was found."""
