using System.CommandLine;
using System.Text.Json;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Storage;
using SkGpu.Tables;
using SkGpu.Validation;

namespace SkGpu.Cli.Commands;

internal sealed class ValidateCommand : Verb
{
    private readonly ModelSource source;
    private readonly Argument<string[]> tests;

    public ValidateCommand() : base("validate", "Check a model by leave-one-out, or on runs that it has not seen.",
        "skgpu validate model.json", "skgpu validate model.json test.csv -o residuals.csv")
    {
        source = new(this);
        tests = Positional<string[]>("TEST",
            "Runs with the model's columns. Without them, each design point is left out in turn.", ArgumentArity.ZeroOrMore);
        Common.AddOutput("A table of each point's prediction and standardised residual. - is standard output.")
            .AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        string[] paths = job.Get(tests) ?? [];
        bool toStandardOutput = job.IsGiven(Common.Output!) && job.OutputPath is null;
        if (job.IsGiven(Common.Output!))
            job.CheckTable([source.Path(job), .. paths]);
        KrigingModel model = source.Load(job, readsRuns: paths.Length > 0);
        RunTableResult? test = paths.Length > 0 ? source.Data.Read(job, paths, like: [model]) : null;
        Observations? runs = test is null ? null : Predicted(job, model, test.Data);
        ValidationResult result = job.Compute(() => runs is null
            ? Validator.LeaveOneOut(model.Metamodel, withRegression: true, job.Context)
            : AverageFor(job, model, runs).Validate(runs, job.Device, job.Cancellation));
        if (job.IsGiven(Common.Output!))
            job.WriteTable(Columns(result));
        job.Warn(result.Warnings);

        double[] residuals = [.. result.Points.Select(point => point.StandardisedResidual)];
        (double mean, double variance) = Vectors.Moments(residuals);
        job.Finish(json =>
        {
            json.WriteString("method", test is null ? "leave-one-out" : "test");
            json.WriteNumber("points", result.Data.Count);
            WriteAccuracy(json, result.Kriging);
            json.WriteObject("standardisedResiduals", () =>
            {
                json.WriteOptional("mean", mean);
                json.WriteOptional("standardDeviation", Math.Sqrt(variance));
                json.WriteOptional("largest", Vectors.LargestMagnitude(residuals));
            });
            json.WriteObject("baselines", () =>
            {
                json.WriteString("trend", Names.Of(result.RegressionTrend));
                json.WriteObject("ordinary", () => WriteAccuracy(json, result.OrdinaryRegression));
                json.WriteObject("weighted", () => WriteAccuracy(json, result.WeightedRegression));
            });
        }, () => toStandardOutput ? null : Text.Paragraphs(
            test is { Notes.Count: > 0 } ? string.Join('\n', test.Notes) : null,
            test is null
                ? $"{FidelitySummary.Subject(model)}, leaving out each of {Text.Count(result.Data.Count, "design point")} in turn"
                : $"{FidelitySummary.Subject(model)}, " +
                    $"on {Text.Count(result.Data.Replications, "test result")} at {Text.Count(result.Data.Count, "point")}",
            Text.Table(Rows(result)),
            $"  Standardised residuals have mean {mean:F2} and standard deviation {Math.Sqrt(variance):F2}, " +
            "against 0 and 1 for a sound model.\n" +
            $"  The largest is {Worst(result)}.\n  Q² is 1 for a perfect model and 0 for the mean. A higher score is better."));
    }

    /// <summary>Of runs with levels of fidelity, those of the highest.</summary>
    private static Observations Predicted(Job job, KrigingModel model, Observations test)
    {
        if (model.Metamodel is not FidelityModel levels)
            return test;
        string[] absent = PooledRuns.Lacking(model.Data, test);
        if (test.InputCount + absent.Length == model.Data.InputCount)
        {
            job.Warn([$"The runs do not give their level, and are taken to have {levels.Describe(levels.Levels[^1])}."]);
            return test;
        }
        int column = levels.Runs.InputNames.Take(levels.Column).Except(absent).Count();
        HighestRuns highest = HighestRuns.Of(levels, test, column);
        job.Warn(highest.Warnings);
        return highest.Data;
    }

    private static LevelAverage AverageFor(Job job, KrigingModel model, Observations test)
    {
        string[] absent = PooledRuns.Lacking(model.Data, test);
        if (absent.Length > 0)
            job.Warn([$"The runs do not give {Wording.List(absent)}, so they are compared with the average over the levels."]);
        return model.AverageOver(absent);
    }

    private static (string, Array)[] Columns(ValidationResult result)
    {
        (string, Array) Column(string name, Func<ValidationPoint, double> value) => (name, result.Points.Select(value).ToArray());
        return PointOptions.Table(result.Data, [.. result.Data.Points.Select(point => point.Inputs)],
        [
            Column("observed", point => point.Observed), Column("mean", point => point.Mean), Column("mse", point => point.Mse),
            Column("observed_variance", point => point.NoiseVariance),
            Column("standardised_residual", point => point.StandardisedResidual),
        ]);
    }

    private static void WriteAccuracy(Utf8JsonWriter json, Accuracy? accuracy)
    {
        json.WriteOptional("rmse", accuracy?.Rmse);
        json.WriteOptional("q2", accuracy?.Q2);
        json.WriteOptional("score", accuracy?.Score);
        json.WriteOptional("coverage", accuracy?.Coverage);
    }

    private static IEnumerable<string[]> Rows(ValidationResult result)
    {
        string trend = Names.Of(result.RegressionTrend);
        (string, Accuracy?)[] models =
            [("Stochastic kriging", result.Kriging), ($"Ordinary regression, {trend}", result.OrdinaryRegression),
                ($"Weighted regression, {trend}", result.WeightedRegression)];
        yield return ["", "RMSE", "Q²", "Score", "95% coverage"];
        foreach ((string name, Accuracy? accuracy) in models)
        {
            if (accuracy is not null)
            {
                yield return [name, Text.Number(accuracy.Rmse), $"{accuracy.Q2:F4}",
                    Text.Number(accuracy.Score), $"{accuracy.Coverage * 100:F1}%"];
            }
        }
    }

    private static string Worst(ValidationResult result)
    {
        (int index, ValidationPoint point) = result.Points.Index().MaxBy(item => Math.Abs(item.Item.StandardisedResidual));
        string Show(double value, InputKind kind) => kind.IsLevel(value) ? kind.Format(value) : Text.Number(value);
        IEnumerable<string> place = result.Data.Points[index].Inputs.Zip(result.Data.InputKinds, Show)
            .Zip(result.Data.InputNames, (value, name) => $"{name} = {value}");
        return $"{Text.Number(point.StandardisedResidual)}, at {string.Join(", ", place)}";
    }
}
