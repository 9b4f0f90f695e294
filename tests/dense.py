"""The paper's formulas, transcribed literally with dense matrices and no column dropped."""

from itertools import product

import numpy as np
import scipy.linalg


def complex_normal(rng, *shape):
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


class Dense:
    def __init__(self, network):
        K, T = network.links.shape
        streams = [np.flatnonzero(network.owner == k) for k in range(K)]
        self.m = m = len(network.owner)
        self.n = T * m
        self.A, b = [], []

        def constraint(places, value):
            matrix = np.zeros((m, self.n))
            for place in places:
                matrix[place] = 1
            self.A.append(matrix)
            b.append(value)

        for k in range(K):  # (14)
            senders = [j for j in range(T) if network.links[k, j] and network.sharing[j, k]]
            for s, t in product(streams[k], repeat=2):
                constraint([(s, j * m + t) for j in senders], float(s == t))
        for k, j, i in product(range(K), range(T), range(K)):  # (15)
            if i != k and network.links[k, j] and network.sharing[j, i]:
                for s, t in product(streams[k], streams[i]):
                    constraint([(s, j * m + t)], 0.0)
        self.b = np.array(b)
        self.B = np.zeros((len(b), m + self.n, m + self.n))
        self.B[:, :m, m:] = self.A

    def kept_rows(self, operator):
        """Where the rows of the compiled Y stand in the paper's."""
        return np.r_[: self.m, self.m + operator.transmitter * self.m + operator.stream]

    def padded(self, operator, Y):
        full = np.zeros((self.m + self.n, Y.shape[1]), complex)
        full[self.kept_rows(operator)] = Y
        return full

    def apply(self, Z):
        return np.tensordot(self.B, Z)

    def both_ways(self, C):
        """Σ C_i B_i + conj(C_i) B_iᴴ."""
        M = np.tensordot(C, self.B, 1)
        return M + M.conj().T

    def residuals(self, Y):
        return self.apply(Y @ Y.conj().T) - self.b

    def cost(self, Y):
        return 0.5 * np.linalg.norm(self.residuals(Y)) ** 2

    def gradient(self, Y):
        return self.both_ways(self.residuals(Y)) @ Y

    def euclidean_hessian(self, Y, eta):
        C_eta = self.apply(Y @ eta.conj().T + eta @ Y.conj().T)
        return self.both_ways(C_eta) @ Y + self.both_ways(self.residuals(Y)) @ eta

    def hessian(self, Y, eta):
        return horizontal(Y, self.euclidean_hessian(Y, eta))


def horizontal(Y, xi):
    gram = Y.conj().T @ Y
    return xi - Y @ scipy.linalg.solve_sylvester(gram, gram, Y.conj().T @ xi - xi.conj().T @ Y)
