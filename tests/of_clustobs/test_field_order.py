"""The fields of results come in R's order."""

from clustobs import CA, agnes, data, diana, dist, hclust, kmeans, princomp

X = data("USArrests")


def test_fields_are_in_the_order_of_r():
    for result, names in [
        (hclust(dist(X)), "merge height order labels method call dist_method"),
        (agnes(X), "order height ac merge diss call method order_lab data"),
        (diana(X), "order height dc merge diss call order_lab data"),
        (kmeans(X, 2, trace=True), "cluster centers totss withinss tot_withinss betweenss size iter ifault"),
        (princomp(X), "sdev loadings center scale n_obs scores call"),
    ]:
        assert result.keys()[: len(names.split())] == names.split()
    ca = CA(X, col_sup=1, graph=False)
    assert ca[3] is ca.row and ca[6] is ca.col_sup
