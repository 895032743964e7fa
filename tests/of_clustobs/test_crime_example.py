"""The lecture's analysis of crime rates."""

import numpy as np
from recorded import downloaded

from clustobs import NbClust, agnes, cutree, dist, scale


def test_the_lectures_crime_rates():
    crime = downloaded("crime")
    d = dist(scale(crime))
    ccc = NbClust(data=crime, diss=d, distance=None, method="average", index="ccc")
    # For 10 clusters the lecture drops the last digit, which is taken from R.
    printed = [11.9779, 1.4285, -3.8919, -9.7794, -15.1066, -16.1474, -14.3186, -15.1945, -15.0039, -15.05]
    np.testing.assert_allclose(ccc.All_index, [*printed, -13.4846, -11.1483, -11.7363, -12.3153], atol=5e-5)
    assert "".join(map(str, ccc.Best_partition)) == "12212211211111111112121111121122111121111111112111"  # From R.
    cuts = cutree(agnes(d, method="flexible", par_method=0.75), k=[2, 5]).iloc[:8]
    assert cuts[2].tolist() == [1, 2, 2, 1, 2, 2, 2, 2] and cuts[5].tolist() == [1, 2, 2, 1, 2, 2, 3, 4]
    assert crime.columns[-1] == "Auto_Theft" and crime.index[0] == "Alabama"
