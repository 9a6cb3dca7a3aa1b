using System.Text.Json;
using SkGpu.Fitting;
using SkGpu.Storage;
using SkGpu.Validation;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Output;

/// <summary>A fitted model, for people and for programs.</summary>
internal static class ModelSummary
{
    private const int MostTermsShown = 6;

    /// <summary>One model's fields, or a list <c>models</c> of them.</summary>
    public static void WriteJson(Utf8JsonWriter json, IReadOnlyList<KrigingModel> models, IReadOnlyList<string> notes)
    {
        if (models.Count == 1)
            WriteFields(json, models[0]);
        else
            json.WriteObjects("models", models, model => WriteFields(json, model));
        JointSummary.WriteJson(json, models);
        json.WriteStrings("notes", notes);
    }

    /// <summary>With the response's name in front, where there are several.</summary>
    public static IEnumerable<string> Warnings(IReadOnlyList<KrigingModel> models, RunContext context) =>
        from model in models
        from warning in model.FindWarnings(context)
        select models.Count > 1 ? $"{model.Data.ResponseName}: {warning}" : warning.Message;

    public static string Describe(KrigingModel model) =>
        model.Metamodel is FidelityModel levels ? FidelitySummary.Describe(model, levels) : DescribeParameters(model);

    /// <summary>The scores, where the design points can be left out.</summary>
    public static string? LeaveOneOut(KrigingModel model)
    {
        Metamodel fitted = model.Metamodel;
        if (model.Data.Count <= 2 || !fitted.Training.MeansVary || Validator.LeaveOneOutObstacle(fitted, fitted.Home) is not null)
            return null;
        Accuracy check = Validator.LeaveOneOut(fitted, withRegression: false, fitted.Home).Kriging;
        return $"RMSE {Number(check.Rmse)}, Q² {check.Q2:F3}; the 95% intervals cover {Percent(check.Coverage)} of the means";
    }

    private static string DescribeParameters(KrigingModel model) => Paragraphs(
        $"Model of {model.Data.ResponseName}, from {Count(model.Data.Count, "design point")}{Replications(model.Data)}",
        Table(Facts(model), textColumns: 2),
        model.Regimes.Count > 0
            ? Paragraphs(model.Regimes.Select(regime => RegimeSummary.Describe(regime, ParameterFacts(regime.Model))))
            : Paragraphs(InputTables.Numbers(model), InputTables.Categories(model), CandidateTable.Of(model)));

    private static void WriteFields(Utf8JsonWriter json, KrigingModel model)
    {
        if (model.Metamodel is FidelityModel levels)
        {
            FidelitySummary.WriteFields(json, model, levels);
            return;
        }
        json.WriteNumber("designPoints", model.Data.Count);
        json.WriteNumber("replications", model.Data.Replications);
        json.WriteStrings("inputs", model.Data.InputNames);
        InputTables.WriteKinds(json, model);
        json.WriteString("response", model.Data.ResponseName);
        json.WriteString("correlation", Names.Of(model.Correlation));
        json.WriteString("estimation", Names.Of(model.Estimation));
        json.WriteNumber("members", model.MemberCount);
        json.WriteString("link", Names.Of(model.Link));
        json.WriteOptional("lowerBound", model.LowerBound);
        json.WriteOptional("upperBound", model.UpperBound);
        json.WriteObjects("monotone", model.Options.Monotone ?? new Dictionary<string, Direction>(), each =>
        {
            json.WriteString("input", each.Key);
            json.WriteString("direction", Names.Of(each.Value));
        });
        json.WriteString("noise", Names.Of(model.Noise));
        json.WriteString("solver", Names.Of(model.Solver));
        json.WriteString("approximation", model.Approximation);
        if (model.GradientMethod is { } method)
        {
            json.WriteString("gradientMethod", Names.Of(method));
            json.WriteStrings("gradientInputs", model.Data.GradientInputs);
            json.WriteNumbers("step", method == GradientMethod.Gesk ? model.Step : null);
        }
        json.WriteString("trend", Names.Of(model.Options.Trend));
        json.WriteStrings("trendTerms", model.TrendTerms);
        json.WriteNumbers("beta", model.Beta);
        json.WriteNumber("tau2", model.Tau2);
        json.WriteNumbers("theta", model.Theta);
        json.WriteOptional("shape", model.Shape);
        json.WriteNumbers("taper", model.Options.Taper);
        json.WriteString("warp", Names.Of(model.Metamodel.Parameters.Bends is null ? InputWarp.None : InputWarp.Learned));
        json.WriteNumbers("warps", model.Warps);
        json.WriteBoolean("reml", model.Options.Reml);
        json.WriteBoolean("logResponse", model.Options.LogResponse);
        json.WriteOptional("logLikelihood", model.LogLikelihood);
        json.WriteNumber("logLikelihoodError", model.LogLikelihoodError);
        json.WriteNumber("jitter", model.Jitter);
        json.WriteCandidates("candidates", model.Candidates);
        RegimeSummary.Write(json, model, part => WriteFields(json, part));
    }

    private static string Replications(Observations data)
    {
        int[] counts = [.. data.Points.Select(point => point.Summary.Replications)];
        return data.HasStandardErrors
            ? " with standard errors"
            : $" and {Count(data.Replications, "replication")} ({Range(counts.Min(), counts.Max())} at each)";
    }

    /// <summary>A treed model's parameters are told part by part.</summary>
    private static IEnumerable<string[]> Facts(KrigingModel model) =>
        [.. RegimeSummary.Facts(model), .. model.Regimes.Count > 0 ? [] : ParameterFacts(model), .. CheckFacts(model)];

    private static IEnumerable<string[]> ParameterFacts(KrigingModel model)
    {
        string scale = model.Metamodel.ScaleName is { } name ? $", on the {name} scale" : "";
        if (JointSummary.Fact(model) is { } joint)
            yield return joint;
        yield return ["Estimation", model.Estimation == EstimationMethod.Ml ? "maximum likelihood"
            : model.MemberCount > 1 ? $"average of {model.MemberCount} members; the parameters below are the leading one's"
            : "one member, at the peak of its posterior"];
        if (model.Link != ResponseLink.Identity || (model.LowerBound ?? model.UpperBound) is not null)
        {
            yield return ["Link", Names.Of(model.Link) + Chosen(model.Options.ToMemberLink() == ResponseLink.Auto) +
                WeightierLink(model) +
                (model.LowerBound is { } lower ? $"; never below {Number(lower)}" : "") +
                (model.UpperBound is { } upper ? $"; never above {Number(upper)}" : "")];
        }
        if (MonotoneChecks.Describe(model.Options, name => name) is { } directions)
            yield return ["Monotone", $"within the data's region, the mean {directions}"];
        yield return ["Correlation", Names.Of(model.Correlation) + (model.Shape is { } shape ? $", shape {Number(shape)}" : "") +
            Chosen(model.Options.Correlation == Correlation.Auto)];
        if (model.Options.Taper is { } ranges)
            yield return ["Taper", $"Wendland, with a range of {string.Join(", ", ranges.Select(range => Number(range)))}"];
        yield return ["Trend", $"{Names.Of(model.Options.Trend)}: {Polynomial(model)}{scale}"];
        yield return ["Surface",
            $"standard deviation {Number(Math.Sqrt(model.Tau2))} around the trend (tau2 {Number(model.Tau2)}){scale}"];
        string noiseScale = model.Metamodel.Link.IsLinear ? "" : scale;
        double[] deviations = Array.ConvertAll(model.Metamodel.Noise.DesignVariances, Math.Sqrt);
        yield return ["Noise",
            Names.Of(model.Noise) + Chosen(model.Options.Noise == Noise.Auto) + (model.Noise == Noise.None ? "" :
            $": standard deviation {Range(deviations.Min(), deviations.Max())} in one " +
            $"{(model.Data.HasStandardErrors ? "mean" : "replication")}{noiseScale}" +
            (model.Data.HasCommonRandomNumbers ? ", with common random numbers" : ""))];
        if (model.GradientMethod is { } method)
        {
            yield return ["Gradients",
                Names.Of(method) + Chosen(model.Options.GradientMethod == GradientMethod.Auto) + Gradients(model)];
        }

        yield return ["Solver", Names.Of(model.Solver) + Chosen(model.Options.Solver == SolverKind.Auto) +
            (model.Approximation is { } approximation ? $", approximate: {approximation}" : ", exact") +
            (model.Metamodel.Training.Solver.UsesDevice ? "" : "; runs on the host")];
        yield return ["Log-likelihood",
            $"{model.LogLikelihood:F4}{(model.Metamodel.Problem.IsRestricted ? " (restricted)" : "")}"];
    }

    private static IEnumerable<string[]> CheckFacts(KrigingModel model)
    {
        if (LeaveOneOut(model) is { } check)
            yield return ["Leave-one-out", check];
    }

    private static string Gradients(KrigingModel model) => $", by {string.Join(", ", model.Data.GradientInputs)}" +
        (model.Step.Count == 0
            ? ""
            : $"; step {string.Join(", ", model.Step.Select(step => Number(step)))}{Chosen(model.Options.Step is null)}") +
        $"; {Count(model.Metamodel.Problem.ObservationCount, "observation")} in all";

    /// <summary>The leading member is one draw, and its link need not be the one that has the most weight in all.</summary>
    private static string WeightierLink(KrigingModel model) => model.Candidates.GroupBy(candidate => candidate.Link)
        .Select(link => (Link: link.Key, Weight: link.Sum(candidate => candidate.Weight ?? 0))).DefaultIfEmpty()
        .MaxBy(link => link.Weight) is { Weight: > 0 } most && most.Link != model.Link
        ? $", though {Names.Of(most.Link)} has {Percent(most.Weight)} of the weight"
        : "";

    private static string Chosen(bool isAutomatic) => isAutomatic ? " (chosen)" : "";

    private static string Polynomial(KrigingModel model) =>
        model.Beta.Count > MostTermsShown ? $"{model.Beta.Count} terms, listed by --json" :
        Number(model.Beta[0]) + string.Concat(model.Beta.Zip(model.TrendTerms).Skip(1)
            .Select(term => $" {(term.First < 0 ? '-' : '+')} {Number(Math.Abs(term.First))} {term.Second}"));
}
