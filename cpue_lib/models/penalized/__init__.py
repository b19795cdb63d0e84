"""One Laplace engine for every model with a penalty, or with more than one linear predictor.

A random intercept, a smooth and a spatial field are each a `Block`: columns with a precision matrix.

    blocks        columns with a precision matrix
    problem       a family's likelihood, the fixed columns and the blocks
    hessian       the coefficients' Hessian, factored block by block
    marginal      the Laplace approximation and its exact gradient
    search        its minimum
    fit           the result, with the joint covariance
"""
