using SkGpu.Data;
using SkGpu.Estimation;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>All of a model but θ, settled for a sweep of its likelihood.</summary>
internal sealed class SweepSetup
{
    public SweepSetup(Observations data, FitOptions options, RunContext context)
    {
        if (options.Correlation == Correlation.Auto)
            options = options with { Correlation = Correlation.Gaussian };
        options.Check(data, Feature.Sweep);
        Covariance family = options.ToFamilies()[0];
        if (family.HasShape && options.Shape is null)
            throw new BadInputException($"A sweep of the {Names.Of(family.Name)} correlation needs its shape (--shape).");

        Coding = new(data);
        (data, options) = (Coding.Encode(data), CodedModel.Restate(options, Coding));
        var warnings = new List<ModelWarning>();
        Training = Fitter.Prepare(data, options, warnings, context);
        double[]? bends = options.Warp == InputWarp.Learned
            ? ParameterSearch.Run(Training, Tolerance.Fine, context).Parameters.Bends
            : options.Warps?.ToArray();
        Bends = bends ?? new double[data.InputCount];
        Freedom freedom = Training.Freedom with { Given = Training.Given with { Bends = Bends } };
        Likelihood = new(Training.Problem.With(family, freedom.Given.IsWarped), Training.Solver, freedom);
        ModelWarning?[] shortfalls = [Shortfalls.OfNoise(Training), Shortfalls.OfWarps(options, bends)];
        Warnings = [.. warnings, .. shortfalls.OfType<ModelWarning>()];
    }

    public InputCoding Coding { get; }

    public Training Training { get; }

    public double[] Bends { get; }

    public ProfileLikelihood Likelihood { get; }

    public ModelWarning[] Warnings { get; }
}
