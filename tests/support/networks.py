"""Synthetic transmission measurements, made with scikit-rf and none of our own physics."""

import numpy as np
import skrf
from skrf.media import Freespace, RectangularWaveguide

from tandelta.analysis import NetworkSweep, PowerReadings


def medium(guide, frequency, eps=1.0, mu=1.0, conductivity=None):
    band = skrf.Frequency.from_f(np.atleast_1d(frequency), unit="Hz")
    if guide.width is None:
        return Freespace(band, ep_r=eps + 0j, mu_r=mu + 0j)
    rho = 1 / conductivity if conductivity else None
    size = {"a": guide.width, "b": guide.height}
    return RectangularWaveguide(band, **size, ep_r=eps, mu_r=mu, rho=rho, model="lomakin")


def holder(guide, frequency, eps, length, offsets=(0.0, 0.0), *, mu=1.0, conductivity=None):
    """S-parameters of a sample between two lengths of empty line, normalised to that line."""
    air = medium(guide, frequency, conductivity=conductivity)
    sample = medium(guide, frequency, eps, mu, conductivity).line(length, "m")
    sample.renormalize(np.column_stack((air.z0, air.z0)), s_def="traveling")
    travel = np.exp(-np.outer(air.gamma, offsets))
    return sample.s * travel[:, :, None] * travel[:, None, :]


def noisy(s, level, seed=0):
    random = np.random.default_rng(seed)
    return s + level * (random.normal(size=s.shape) + 1j * random.normal(size=s.shape))


def sweep(guide, frequency, eps, length, offsets=(0.0, 0.0), *, noise=1e-3, seed=0, **physics):
    s = noisy(holder(guide, frequency, eps, length, offsets, **physics), noise, seed)
    return NetworkSweep("sample", np.atleast_1d(frequency), s, length=length, offsets=offsets)


def powers(guide, frequency, eps, lengths, wave="transmitted", *, noise=0.01, seed=0, **physics):
    """Readings at every length and frequency, with noise in proportion to the power."""
    frequency, row = np.atleast_1d(frequency), int(wave == "transmitted")
    s = [holder(guide, frequency, eps, length, **physics)[:, row, 0] for length in lengths]
    power = abs(np.concatenate(s)) ** 2
    power *= 1 + noise * np.random.default_rng(seed).normal(size=len(power))
    length, frequency = np.repeat(lengths, len(frequency)), np.tile(frequency, len(lengths))
    return PowerReadings("sample", wave, length, frequency, power)
