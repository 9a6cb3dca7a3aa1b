using System.CommandLine;
using SkGpu.Cli.Output;
using SkGpu.Cli.Shards;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class MergeCommand : Verb
{
    private readonly Argument<string> output;
    private readonly Option<bool> deleteParts;

    public MergeCommand() : base("merge", "Join the parts that --shard wrote into the result of a single run.",
        "skgpu merge predictions.npy", "skgpu merge model.json --delete-parts")
    {
        output = Positional<string>("OUT", "The file that the shards had as -o. Its parts lie beside it.",
            ArgumentArity.ExactlyOne);
        deleteParts = Flag("--delete-parts", "Delete the parts once OUT is on disk.");
        Common.AddJson().AddDevice();
    }

    public override void Run(Job job)
    {
        string path = job.OutputPath = FilePaths.ForOpening(job.Get(output)!);
        Job.CheckTarget(path);
        if (job.Get(deleteParts) && FilePaths.IsSpecial(path))
            throw new BadInputException($"{path} is not a file, so the parts are the only copy. Leave out --delete-parts.");
        Part[] parts = job.Read(() => PartSet.Find(path));
        Job.CheckTarget(path, parts.Select(part => part.Path));
        job.Warn(PartSet.Warnings(parts));
        if (parts[0].Record.Format == PartRecord.Model)
            MergeModel(job, parts);
        else
            MergeTable(job, parts, path);

        // The result and its name are on the disk by now, or an error has been thrown.
        if (job.Get(deleteParts))
            Array.ForEach(parts, part => File.Delete(part.Path));
    }

    private static void MergeModel(Job job, Part[] parts)
    {
        (KrigingModel[] models, LikelihoodMemo memo) = SharedFit.Replay(job, parts);
        job.Warn(PartSet.MixedDevices([.. parts.Select(part => part.Record.Device), memo.Computed > 0 ? job.DeviceUsed : null]));
        FitCommand.Finish(job, models,
        [
            .. parts[0].Record.Notes ?? [],
            $"Merged {Text.Count(parts.Length, "part")}, " +
                $"which held {memo.Asked - memo.Computed:N0} of the fit's {memo.Asked:N0} likelihoods.",
        ]);
    }

    private static void MergeTable(Job job, Part[] parts, string path)
    {
        if (parts[0].Record.Format != Names.Of(OutputFile.FormatOf(path)))
            throw new BadInputException($"{parts[0].Path} holds {parts[0].Record.Format}, which is not the format of {path}.");
        long rows = parts.Sum(part => part.Record.Rows);
        job.Write(() => TableMerge.Write(parts, path, job.Progress.ForRows("Merging", rows), job.Cancellation));
        job.Warn(PartSet.MixedDevices(parts.Select(part => part.Record.Device)));
        BestRow[] best = [.. parts.SelectMany(part => part.Record.BestRows())
            .GroupBy(row => row.Response, (_, each) => each.MaxBy(row => row.LogLikelihood)!)];
        job.Finish(json =>
        {
            json.WriteNumber("parts", parts.Length);
            json.WriteNumber("rows", rows);
            BestRow.WriteJson(json, best);
        }, () => $"Merged {Text.Count(rows, "row")} from {Text.Count(parts.Length, "part")} in {job.Seconds.Write:F2} s, " +
            $"and wrote {path}.{BestRow.Describe(best)}");
    }
}
