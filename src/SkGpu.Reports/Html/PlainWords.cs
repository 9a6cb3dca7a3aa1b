using SkGpu.Fitting;
using SkGpu.Kernels.Correlations;
using SkGpu.Reports.Pictures;
using SkGpu.Structure;
using static SkGpu.Reports.Words;

namespace SkGpu.Reports.Html;

/// <summary>The fit, told to someone who does not know kriging.</summary>
internal static class PlainWords
{
    private const int MostNamed = 3;
    private const double Negligible = 0.01;

    public static IEnumerable<string> Describe(Viewpoint view, ValidationResult? check, SensitivityResult? sensitivity) =>
        new[] { Source(view), Accuracy(view, check), Drivers(view, sensitivity), RegimeTables.Words(view.Model) }
            .Concat(view.Model.Metamodel is RelatedModel { Borrows: true } ? [] : [Average(view.Model), Shape(view.Model)])
            .Concat([Taper(view), Limits(view), Directions(view), Noise(view.Model)]).OfType<string>();

    private static string Source(Viewpoint view)
    {
        Observations data = view.Model.Data;
        string inputs = data.InputCount > 2 * MostNamed
            ? Count(data.InputCount, "input")
            : List(Enumerable.Range(0, data.InputCount).Select(view.Name));
        return $"This model predicts the mean of {view.Response} from {inputs}. It rests on " +
            (data.HasStandardErrors ? "means with standard errors" : Count(data.Replications, "run")) +
            $" at {Count(data.Count, "design point")}." +
            (view.Model.Options.Fidelity is null ? "" : $" {FidelitySection.Source(view)}");
    }

    private static string? Accuracy(Viewpoint view, ValidationResult? check) => check?.Kriging is not { } score ? null
        : $"When a design point is left out and predicted from the others, the typical miss is {Number(score.Rmse, 3)}. " +
          (score.Q2 <= 0 ? $"That is no better than guessing the average {view.Response}, so do not rely on the model."
              : $"The model accounts for {Share(score.Q2)} of the variation among the simulated means.") +
          $" The 95% intervals hold {Share(score.Coverage)} of them.";

    private static string? Drivers(Viewpoint view, SensitivityResult? sensitivity)
    {
        if (sensitivity is not { Indices.Count: > 1 } || sensitivity.Indices.All(index => index.Total == 0))
            return null;
        SobolIndex[] ranked = [.. sensitivity.Indices.OrderByDescending(index => index.Total)];
        string[] strong = [.. ranked.Where((index, rank) => rank == 0 || index.Total >= Negligible).Take(MostNamed)
            .Select((index, rank) => view.Options.Label(index.Input) +
                (rank == 0 ? $" (with a part in {Share(index.Total)} of the variation)" : $" ({Share(index.Total)})"))];
        string[] idle =
            [.. ranked.Skip(1).Where(index => index.Total < Negligible).Select(index => view.Options.Label(index.Input))];
        double together = 1 - ranked.Sum(index => index.FirstOrder);
        return $"The strongest {(strong.Length == 1 ? "input is" : "inputs are")} {List(strong)}. " +
            (together < 0.05
                ? "The inputs act almost separately."
                : $"About {Share(together)} comes from inputs acting together.") +
            (idle.Length == 0 ? "" : $" There is little or no effect of " +
                $"{(idle.Length > 2 * MostNamed ? Count(idle.Length, "input") : List(idle))}.");
    }

    private static string? Average(KrigingModel model)
    {
        IReadOnlyList<FittedMember> members = model.Metamodel.Members;
        if (members.Count == 1 || model.Regimes.Count > 0)
            return null;
        string Weights(Func<FittedMember, string> kind) => List(members.GroupBy(kind, member => member.Surface.Weight)
            .OrderByDescending(weights => weights.Sum())
            .Select(weights => $"{weights.Key} ({Share(Math.Round(weights.Sum(), 9))})"));
        return $"The model averages {members.Count} surfaces, its members, weighted by how well they explain the runs. " +
            "Its intervals allow for their disagreement. " +
            $"By correlation, the weight is on {Weights(member => Names.Of(member.Posterior.Problem.Covariance.Name))}. " +
            $"By the link from surface to response, it is on {Weights(member => Names.Of(member.Surface.Link.Kind))}.";
    }

    private static string? Limits(Viewpoint view)
    {
        if (view.Model.Metamodel.Link is not ResponseRange range)
            return null;
        string? limits = (double.IsFinite(range.Lower), double.IsFinite(range.Upper)) switch
        {
            (true, true) => $"between {Number(range.Lower)} and {Number(range.Upper)}",
            (true, false) => $"at or above {Number(range.Lower)}",
            (false, true) => $"at or below {Number(range.Upper)}",
            _ => null,
        };
        return limits is null ? null : $"Predictions of {view.Response} and their intervals stay {limits}." +
            (range.IsSkewed ? " Near a bound, an interval reaches farther away from it than toward it." : "");
    }

    private static string? Taper(Viewpoint view)
    {
        if (view.Model.Options.Taper is not { } ranges)
            return null;
        IReadOnlyList<InputKind> kinds = view.Model.Data.InputKinds;
        string Gap(int input)
        {
            double range = ranges[ranges.Count > 1 ? input : 0];
            return $"{Number(range, 3)} in {(kinds[input].IsLog ? "the natural logarithm of " : "")}{view.Name(input)}";
        }
        IEnumerable<string> gaps = Enumerable.Range(0, kinds.Count).Where(input => !kinds[input].IsCategory).Select(Gap);
        return "The correlation is tapered: two settings are taken to be unrelated once they differ by " +
            $"{string.Join(", or by ", gaps)}.";
    }

    private static string? Directions(Viewpoint view) =>
        MonotoneChecks.Describe(view.Model.Options, view.Options.Label) is { } directions
            ? $"The fit was told that the mean of {view.Response} {directions}. The model keeps to that within the data's " +
              "region, and its intervals take it for granted."
            : null;

    private static string? Shape(KrigingModel model)
    {
        if (model.Regimes.Count > 0)
            return null;
        string texture = model.Correlation switch
        {
            Correlation.Gaussian => "very smooth",
            Correlation.Exponential or Correlation.Triangular or Correlation.Bridge => "rough, with kinks",
            Correlation.PowerExponential => model.Shape >= 1.9 ? "smooth" : "rough",
            _ => Families.Named(model.Correlation.ToString()).IsDifferentiable(model.Shape) ? "smooth" : "rough",
        };
        bool isAlone = model.Metamodel.Members.Count == 1;
        string chosen = isAlone && model.Options.Correlation == Correlation.Auto ? ", the best of those tried" : "";
        return $"The {(isAlone ? "surface" : "leading member")} is taken to be {texture} " +
            $"({Names.Of(model.Correlation)} correlation{chosen}), " +
            $"around a {(model.Options.Basis is null ? Names.Of(model.Options.Trend) : "custom")} trend" +
            (model.Metamodel.ScaleName is { } scale ? $", on a {scale} scale." : ".") +
            (model.Warps.Any(bend => bend != 0) ? " It may change faster at one end of an input than at the other." : "") +
            (model.Approximation is { } approximation ? $" The algebra is approximate: {approximation}." : "");
    }

    private static string Noise(KrigingModel model)
    {
        if (model.Noise == SkGpu.Noise.None)
            return "The results are taken to have no noise, so the model passes through every one.";
        Metamodel fitted = model.Metamodel;
        double Deviation(double variance, int point) =>
            Math.Sqrt(variance) * fitted.Link.Derivative(model.Data.Summary(point).Mean);
        double[] deviations = [.. fitted.Noise.DesignVariances.Select(Deviation)];
        (string least, string most) = (Number(deviations.Min(), 2), Number(deviations.Max(), 2));
        return $"One {(model.Data.HasStandardErrors ? "result" : "run")} strays from the true mean by a standard deviation of " +
            (least == most ? $"about {least}." : $"{least} to {most}, depending on the setting.") +
            (model.Data.HasCommonRandomNumbers ? " Runs share common random numbers, and the model allows for that." : "");
    }

    /// <summary>Never rounded up to the whole.</summary>
    public static string Share(double share) =>
        share is > 0.999 and < 1 ? "over 99.9%" : Percent(Math.Round(share, share > 0.99 ? 3 : 2));
}
