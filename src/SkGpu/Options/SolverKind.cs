namespace SkGpu;

/// <summary>How the covariance matrix of the design points is held and solved.</summary>
public enum SolverKind
{
    /// <summary>Dense while that is quick; beyond it, lattice where the design is one, and else Vecchia.</summary>
    Auto,

    /// <summary>The whole k × k matrix. Exact, for any design.</summary>
    Dense,

    /// <summary>For every combination of some levels of the inputs. Means and MSEs are exact to a tolerance.</summary>
    Lattice,

    /// <summary>Conditions each point on its nearest neighbours. An approximation, for very many scattered points.</summary>
    Vecchia,

    /// <summary>Skips the zeros of a correlation that ends at some distance. Exact for that correlation.</summary>
    Sparse,
}
