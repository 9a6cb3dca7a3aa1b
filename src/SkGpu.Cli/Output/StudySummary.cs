using System.Text.Json;
using SkGpu.Storage;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Output;

/// <summary>How a study ended and what it found, in words and as JSON.</summary>
internal sealed class StudySummary(StudyOptions options, StudyResult result)
{
    public IEnumerable<string> Advice => result.Ending switch
    {
        StudyEnding.SimulatorBroke => ["Once the simulator works again, give the same command with --retry-failed."],
        StudyEnding.AllRunsFailed =>
        [
            "Mend the simulator's command, and add --retry-failed. If it is right, and just cannot run at those settings, " +
            "narrow the bounds or give the same command again: it goes on with other points.",
        ],
        _ => [],
    };

    private string Ending => result.Ending switch
    {
        StudyEnding.TargetReached => "The target is reached",
        StudyEnding.RegionExhausted => "No new point is left to simulate",
        StudyEnding.AllRunsFailed => "Every run failed, so the study has stopped",
        StudyEnding.SimulatorBroke => "The simulator has stopped working, so the study has stopped",
        _ => "The budget is spent",
    };

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("ending", Names.Of(result.Ending));
        json.WriteNumber("runs", result.Runs.Count);
        json.WriteNumber("resumed", result.Resumed);
        json.WriteNumber("retried", result.Retried);
        json.WriteNumber("failed", result.Runs.Count(run => run.Failure is not null));
        json.WriteNumber("rounds", result.Runs.Max(run => run.Round));
        json.WriteOptional("error", result.Error);
        if (result.Best is { } best)
            json.WriteObject("best", () => WriteBest(json, best));
        if (result.Answer is { } answer)
            json.WriteObject("answer", () => new AnswerReport(answer).Write(json));
        if (result.TradeOff is { } front)
            json.WriteObject("tradeoff", () => new TradeOffReport(front).Write(json));
        if (result.Model is not null)
            json.WriteObject("model", () => ModelSummary.WriteJson(json, result.Models, []));
    }

    public string Words(string? savedTo)
    {
        string resumed = result.Resumed > 0 ? $", {result.Resumed:N0} from before" : "";
        string retried = result.Retried > 0 ? $" Retried {Count(result.Retried, "failed run")}." : "";
        string runs = $"{Ending}. {options.LogPath} holds {Count(result.Runs.Count, "run")}{resumed}.{retried}";
        if (result is not { Model: { } model, Error: { } error })
            return runs;
        string what = model.Metamodel.Link.HasRelativeErrors ? "relative error" : "error";
        string whose = result.Models.Count > 1 ? $" for {model.Data.ResponseName}" : "";
        string saved = savedTo is null ? "Add -o model.json to keep the model; no run is made twice." : $"Saved to {savedTo}.";
        return Paragraphs(
        [
            runs, .. result.Models.Select(ModelSummary.Describe), JointSummary.Describe(result.Models),
            $"The model's {what}{whose} is {Number(error)} (the root of the average MSE). {saved}", Conclusion(),
        ]);
    }

    private string? Conclusion() => result switch
    {
        { Best: { } best, Answer: { } answer } =>
            Paragraphs(Recommended(best, answer.Goal.Response), new AnswerReport(answer).Evidence()),
        { Answer: { } answer } => new AnswerReport(answer).Words(),
        { TradeOff: { } front } => new TradeOffReport(front).Words(),
        _ => null,
    };

    /// <summary>Rounded for people. The JSON and the log have all the digits.</summary>
    private string Describe(IEnumerable<double> point)
    {
        var settings = new SettingReport(options.Region);
        string Named(double value, int input) => $"{options.Region[input].Name} = {settings.Value(input, value)}";
        return string.Join(", ", point.Select(Named));
    }

    private string Recommended(Recommendation best, string response) =>
        $"Recommended setting: {Describe(best.Point)}\n" +
        $"  The mean {response} of {Count(best.Runs.Replications, "run")} there is {Number(best.Runs.Mean)}. " +
        $"The model puts it at {Number(best.Prediction.Mean)} (95% interval {Range(best.Interval.Lower, best.Interval.Upper)}).";

    private void WriteBest(Utf8JsonWriter json, Recommendation best)
    {
        json.WriteObject("point", () =>
        {
            foreach ((InputRange range, double value) in options.Region.Zip(best.Point))
            {
                json.WritePropertyName(range.Name);
                SettingReport.WriteValue(json, range.Kind, value);
            }
        });
        json.WriteNumber("replications", best.Runs.Replications);
        json.WriteNumber("observed", best.Runs.Mean);
        json.WriteNumber("mean", best.Prediction.Mean);
        json.WriteNumber("mse", best.Prediction.Mse);
        json.WriteNumber("lower", best.Interval.Lower);
        json.WriteNumber("upper", best.Interval.Upper);
    }
}
