namespace SkGpu.Fitting;

/// <summary>Says where a model is not what its options asked for, because the data did not allow it.</summary>
internal static class Shortfalls
{
    public static IEnumerable<ModelWarning> Of(Metamodel model)
    {
        if (OfNoise(model.Training) is { } noise)
            yield return noise;
        if (OfWarps(model.Training.Options, model.Parameters.Bends) is { } warps)
            yield return warps;
    }

    public static ModelWarning? OfNoise(Training training)
    {
        if (training.Options.Noise != Noise.Smoothed || training.Noise.FittedFunction?.LogModel is not null)
            return null;
        return new(WarningKind.Data, "Smoothed noise was asked for, and the data cannot show how the variance changes, " +
            "so one constant variance was used. Replicate at least three design points, or add more of them.");
    }

    public static ModelWarning? OfWarps(FitOptions options, double[]? bends)
    {
        if (options.Warp != InputWarp.Learned || bends is not null)
            return null;
        return new(WarningKind.Data, "Learned warps were asked for, and no input is warped: a warp needs an input with at least " +
            "three levels, and a response that varies. Add design points between the ends, or leave the warp out.");
    }
}
