using SkGpu.Data;

namespace SkGpu.Fitting;

/// <summary>Says where a model is not what its options asked for, because the data did not allow it.</summary>
internal static class Shortfalls
{
    public static IEnumerable<ModelWarning> Of(PlugInModel model)
    {
        if (OfNoise(model.Training) is { } noise)
            yield return noise;
        if (OfZeroErrors(model.Data) is { } zeros && model.Noise.Kind != Noise.None)
            yield return zeros;
        if (OfWarps(model.Training.Options, model.Parameters.Bends) is { } warps)
            yield return warps;
        if (SupportWarnings.OfBound(model) is { } bound)
            yield return bound;
    }

    public static ModelWarning? OfNoise(Training training)
    {
        if (training.Options.Noise != Noise.Smoothed || training.Noise.FittedFunction?.LogModel is not null)
            return null;
        return new(WarningKind.Data, "Smoothed noise was asked for, and the data cannot show how the variance changes, " +
            "so one constant variance was used. Replicate at least three design points, or add more of them.");
    }

    public static ModelWarning? OfZeroErrors(Observations data)
    {
        PointRuns[] zeros = data.HasStandardErrors ? Array.FindAll(data.Points, point => point.Summary.SampleVariance == 0) : [];
        if (zeros.Length == 0 || zeros.Length == data.Count)
            return null;
        return new(WarningKind.Data,
            $"The standard error is zero at {zeros.Length} of {data.Count} design points, the first at " +
            $"{data.Describe(zeros[0].Inputs)}. " +
            "A single run gives that, so it was taken as unknown, and " +
            "the variance model's value stands in. For a mean that is exact, give a very small error.");
    }

    public static ModelWarning? OfWarps(FitOptions options, double[]? bends)
    {
        if (options.Warp != InputWarp.Learned || bends is not null)
            return null;
        return new(WarningKind.Data,
            "Learned warps were asked for, and no input is warped: a warp needs an input with at least " +
            "three levels, and a response that varies. Add design points between the ends, or leave the warp out.");
    }
}
