namespace SkGpu.Cli.Output;

/// <summary>Tells of a study's rounds and failures on standard error as they happen, since it may go on for days.</summary>
internal sealed class StudyReporter(Job job, StudyOptions options) : IProgress<StudyProgress>
{
    private const int MostFailuresShown = 10;

    private readonly HashSet<string> unseen = [.. options.Responses];
    private int round, failures;

    public void Report(StudyProgress value)
    {
        StudyRun run = value.Run;
        if (run.Round != round && value.Error is { } error)
        {
            Say($"Round {run.Round}, from run {value.Finished:N0} of {options.Budget:N0}: " +
                $"the model's error is {Text.Number(error)}.");
        }

        if (options.Joint && round > 0 && run.Round != round && value.Error is null && unseen.Count > 0)
            Say($"No run has given {Tables.Wording.List(unseen)} yet, so there is no model. Check what the simulator prints.");
        unseen.ExceptWith(options.Responses.Where((_, response) => !double.IsNaN(run.Output(response))));
        round = run.Round;
        if (run.Failure is not null && ++failures <= MostFailuresShown)
        {
            Say($"Run {run.Number} failed, " +
                $"at {Studies.StudyColumns.Describe(options.Region, run.Inputs)} " +
                $"with seed {run.Seed}: {run.Failure}" +
                (failures == MostFailuresShown ? $"\nFurther failures are in {options.LogPath} only." : ""));
        }
        job.Progress.Report(new($"{value.Finished:N0} of {options.Budget:N0} runs", (double)value.Finished / options.Budget));
    }

    private void Say(string text)
    {
        job.Progress.Stop();
        job.Terminal.Say(text);
    }
}
