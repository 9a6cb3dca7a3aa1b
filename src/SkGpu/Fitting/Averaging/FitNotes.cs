using SkGpu.Structure;
using static System.FormattableString;

namespace SkGpu.Fitting;

/// <summary>Tells the user what a fit of members took for granted, and what it could not do as asked.</summary>
internal static class FitNotes
{
    public static Metamodel AddedTo(AveragedModel model)
    {
        (Evidence data, FitOptions options) = (model.Evidence, model.Training.Options);
        List<ModelWarning> warnings = [.. OfBounds(data)];
        if (options.Noise == Noise.Sample && model.Noise.Kind == Noise.Sample)
            NoiseChoice.WarnOfZeros(model.Data, warnings);
        if (options.Noise == Noise.Sample && model.Noise.Kind == Noise.Constant)
            warnings.Add(NoiseChoice.NoSampleVariance);
        ModelWarning?[] shortfalls =
        [
            Shortfalls.OfZeroErrors(model.Data), Shortfalls.OfWarps(options, model.Parameters.Bends),
            SupportWarnings.OfBound(model),
        ];
        return model.WithWarnings([.. warnings, .. shortfalls.OfType<ModelWarning>()]);
    }

    private static IEnumerable<ModelWarning> OfBounds(Evidence data)
    {
        bool IsChosen(Bound bound) =>
            bound is { IsPiled: true, IsKnown: true } && data.Options.ToMemberLink() == ResponseLink.Auto
            && (bound.Inward > 0 ? data.Options.LowerBound : data.Options.UpperBound) is null;
        if (Array.FindAll(data.Bounds, IsChosen) is not { Length: > 0 } chosen)
            yield break;
        string values = string.Join(" and ", chosen.Select(bound => Invariant($"{bound.Value}")));
        yield return new(WarningKind.Data,
            $"Runs of '{data.Runs.Data.ResponseName}' pile up on {values}, which the model takes as " +
            (chosen.Length > 1 ? "its bounds" : chosen[0].Inward > 0 ? "a lower bound" : "an upper bound") +
            ". To confirm that, give --range; if the response can go beyond, give --link identity.");
    }
}
