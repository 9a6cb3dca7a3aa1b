using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>What is known of a source at an output's design points.</summary>
/// <param name="Mean">At each.</param>
/// <param name="Covariance">Of the errors in those means: k × k.</param>
/// <param name="Gains">γ: how much of the source's noise was taken out of each response, and so of its error put in.</param>
/// <param name="Rounding">How far the covariances may be off.</param>
internal sealed record SourceAtDesign(double[] Mean, double[] Covariance, double[] Gains, double Rounding)
{
    public bool SharesNoise => Gains.Any(gain => gain != 0);

    public double Mse(int point) => Covariance[point * Mean.Length + point];
}

/// <summary>
/// An output's design points beside its sources. With e a source's error, response i is f(xᵢ) − Σ γᵢ·e(xᵢ) plus noise that is
/// independent of the sources' runs.
/// </summary>
/// <param name="Design">In coordinates.</param>
/// <param name="Responses">The means, less the noise that the sources explain.</param>
/// <param name="Sources">By their places.</param>
internal sealed record RelatedRuns(DesignPoints Design, double[] Responses, IReadOnlyDictionary<int, SourceAtDesign> Sources)
{
    public int Count => Responses.Length;

    /// <summary>The sources whose errors reach the responses under a form.</summary>
    public IEnumerable<int> Reaching(RelationForm form) =>
        Sources.Keys.Order().Where(source => form.FactorOn(source) != 0 || Sources[source].SharesNoise);

    /// <summary>ρ − γ at each design point.</summary>
    public double[] Loads(RelationForm form, int source) =>
        Array.ConvertAll(Sources[source].Gains, gain => form.FactorOn(source) - gain);

    public Regressor[] Regressors(RelationForm form) =>
        form.Regressors(source => Sources[source].Mean, Units(Design.Coordinates));

    /// <summary>For each coordinate that varies, its values at some points in the unit cube.</summary>
    public IEnumerable<double[]> Units(double[] coordinates) =>
        from place in Enumerable.Range(0, Design.Box.Inputs)
        where Design.Box.Varies(place)
        select coordinates.Where((_, at) => at % Design.Box.Inputs == place).Select(value => Design.Box.ToUnit(value, place))
            .ToArray();

    public double[] Sizes(RelationForm form) => form.Sizes(Count, source => Sources[source].Mean);

    /// <summary>The responses, less each source's mean times some factor.</summary>
    public double[] Without(RelationForm form, Func<Loading, double> factor)
    {
        double[] rest = [.. Responses];
        foreach ((Loading loading, Regressor regressor) in form.Loadings.Zip(Regressors(form)))
            Vectors.AddScaled(rest, -factor(loading), regressor.Values);
        return rest;
    }

    /// <summary>The least noise of each response. With less, rounding would explain the sources' errors away.</summary>
    public double[] LeastNoise(RelationForm form)
    {
        var least = new double[Count];
        foreach (int source in Reaching(form))
        {
            double[] loads = Loads(form, source);
            Vectors.AddProducts(least, Sources[source].Rounding, loads, loads);
        }
        return least;
    }

    /// <summary>The part of the responses' covariance that comes from the sources and the regressors: k × k.</summary>
    public double[] Borrowed(RelationForm form)
    {
        var covariance = new double[Count * Count];
        Span<double> Row(double[] matrix, int row) => matrix.AsSpan(row * Count, Count);
        foreach (int source in Reaching(form))
        {
            double[] loads = Loads(form, source);
            for (int row = 0; row < Count; row++)
                Vectors.AddProducts(Row(covariance, row), loads[row], Row(Sources[source].Covariance, row), loads);
        }
        foreach ((double[] values, _, double deviation) in Regressors(form))
            Vectors.AddOuter(covariance, deviation * deviation, values, values);
        return covariance;
    }
}
