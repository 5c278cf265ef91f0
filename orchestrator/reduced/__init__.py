"""Hysteretic reduced models: springs on the modal coordinates, fitted to tests of the full model. Arrays only.

    q̈ + Cq̇ + Ωq − Σⱼ wⱼaⱼpⱼ = −Γüg,   with xⱼ = aⱼᵀq and pⱼ = xⱼ − sⱼ(xⱼ)

Each sⱼ has unit stiffness until it yields, so its slip pⱼ is zero and the model is modal RHA while it is elastic.
"""
