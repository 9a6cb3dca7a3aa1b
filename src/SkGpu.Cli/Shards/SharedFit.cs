using System.Text;
using SkGpu.Cli.Options;
using SkGpu.Fitting;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Shards;

/// <summary>
/// A fit in shards. Each fits from its share of the starts, and its part holds every likelihood that it computed, and then its
/// model file, which has the data and the options. The merge runs the whole fit, and computes only what no part holds.
/// </summary>
internal static class SharedFit
{
    public static void Climb(Job job, Shard shard, RunTableResult table, FitOptions options, IReadOnlyList<string> paths)
    {
        options = FidelityOption.Resolve(options, table.Responses);
        MonotoneOption.Share(options, table.Responses);
        options = options with { StartShare = new(shard.Place.Index, shard.Place.Count) };
        if (shard.Place.Count > options.Starts)
            job.Warn([$"There are {shard.Place.Count} shards for {options.Starts} starts. Raise --starts, or use fewer shards."]);
        var memo = new LikelihoodMemo();
        KrigingModel[] models =
            CategoryFallback.Fit(job, table, runs => Fit(job, memo, runs.Responses, runs.Joint, options, paths));
        job.Write(() =>
        {
            using var content = new MemoryStream();
            using (var writer = new BinaryWriter(content, Encoding.UTF8, leaveOpen: true))
                memo.Write(writer);
            content.WriteTo(shard.Content);
            ModelWriter.Write(shard.Content, [.. models.Select(model => ModelDocument.OfFit(model.Metamodel))]);
        });
        shard.Record = shard.Record with { Rows = memo.Count, Notes = table.Notes };
        job.Finish(json => json.WriteNumber("likelihoods", memo.Count), () => null);
    }

    /// <summary>The models of a single run, and the memo, which has counted the work that was left.</summary>
    public static (KrigingModel[] Models, LikelihoodMemo Memo) Replay(Job job, Part[] parts)
    {
        var memo = new LikelihoodMemo();
        KrigingModel[] first = job.Read(() => Load(job, parts, memo));
        JointObservations? joint = (first[0].Metamodel as JointModel)?.System.Data;
        FitOptions options = DirectionNames.Gather([.. first.Select(model => (model.Data.ResponseName, model.Options))]);
        Observations[] runs = Array.ConvertAll(first, model => model.Metamodel.Runs);
        return (Fit(job, memo, runs, joint, options, [parts[0].Path]), memo);
    }

    private static KrigingModel[] Load(Job job, Part[] parts, LikelihoodMemo memo)
    {
        using FileStream modelFile = InputFile.CreateTemporary();
        foreach (Part part in parts)
        {
            using var reader = new BinaryReader(new BufferedStream(part.OpenChecked(job.Cancellation)));
            try
            {
                memo.Read(reader, part.Record.Rows);
            }
            catch (EndOfStreamException)
            {
                throw part.Inconsistent();
            }
            if (part.Record.Index == 0)
                reader.BaseStream.CopyTo(modelFile);
        }
        return [.. ModelOptions.About([parts[0].Path],
            () => KrigingModel.LoadAll(modelFile.Name, null, job.Device, job.Cancellation))];
    }

    private static KrigingModel[] Fit(Job job, LikelihoodMemo memo, IReadOnlyList<Observations> responses,
        JointObservations? joint, FitOptions options, IReadOnlyList<string> paths)
    {
        RunContext context = job.Context with { Store = memo };
        IEnumerable<Metamodel> FitAll() => joint is null
            ? MonotoneOption.Share(options, responses).Select(fit => Fitter.Fit(fit.Data, fit.Options, context))
            : JointSystem.Fit(joint, options, context).Models;
        KrigingModel[] Models() => [.. FitAll().Select(model => new KrigingModel(model))];
        return job.Use(job.Compute(() => ModelOptions.About(paths, Models)));
    }
}
