namespace SkGpu.Fitting;

/// <summary>A fitted model's noise, on the modelled scale.</summary>
internal interface INoise
{
    /// <summary>Never the automatic one.</summary>
    Noise Kind { get; }

    /// <summary>Whether the variance came from the likelihood and not from replications.</summary>
    bool IsByLikelihood { get; }

    /// <summary>The variance of each design point's mean.</summary>
    double[] Diagonal { get; }

    /// <summary>The variance of one replication at each design point.</summary>
    double[] DesignVariances { get; }

    /// <summary>V(x): that at any points.</summary>
    void Variances(ReadOnlySpan<double> points, Span<double> variances, RunContext context);

    /// <summary>The same where the mean response at each point is known already.</summary>
    void Variances(ReadOnlySpan<double> points, ReadOnlySpan<double> means, Span<double> variances, RunContext context) =>
        Variances(points, variances, context);
}
