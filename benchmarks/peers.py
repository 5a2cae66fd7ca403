"""The other packages' calls, with disjoint segments from the start unless stated."""

import fathon
import MFDFA
import neurokit2
import nolds
import numpy as np
from fathon.fathonUtils import toAggregated


def slope(scales, f):
    return np.polyfit(np.log(scales), np.log(f), 1)[0]


def fathon_f(x, scales, order=1, both_ends=False):
    return fathon.DFA(toAggregated(x)).computeFlucVec(scales, polOrd=order, revSeg=both_ends)[1]


def fathon_rho(x, y, scales, order=1):
    return fathon.DCCA(toAggregated(x), toAggregated(y)).computeRho(scales, polOrd=order)[1]


def mfdfa_f(x, scales, order=1, q=2):
    """F_q by scale and moment, with segments from both ends."""
    return MFDFA.MFDFA(x, lag=scales, order=order, q=q)[1]


def nolds_alpha(x, scales, overlap=False):
    return nolds.dfa(x, nvals=scales, overlap=overlap, fit_exp="poly")


def neurokit_alpha(x, scales, overlap=False):
    return neurokit2.fractal_dfa(x, scale=scales, overlap=overlap)[0]
