using System.CommandLine;
using SkGpu.Cli.Shards;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>--shard, which makes a job one share of a larger one.</summary>
/// <param name="verb">The command.</param>
/// <param name="things">What is shared out.</param>
internal sealed class ShardOption(Verb verb, string things)
{
    private readonly Option<string> option = verb.Value<string>("--shard", "I/N|auto",
        $"Do share I (from 0) of N of the {things}, and write a part for 'skgpu merge'. auto asks Slurm or mpirun.");

    /// <summary>Makes the job a shard, if it is asked to be one. True if its part is finished already.</summary>
    /// <param name="job">The run.</param>
    /// <param name="read">The files that every shard reads whole.</param>
    /// <param name="shared">The file of which a shard reads its share, if there is one.</param>
    /// <param name="writesModel">Whether the result is a model, and not a table.</param>
    public bool IsFinished(Job job, IReadOnlyList<string> read, string? shared = null, bool writesModel = false)
    {
        if (job.Get(option) is not { } text)
            return false;
        var place = ShardPlace.Parse(text, Environment.GetEnvironmentVariable, SlurmStep.ParentTitle);
        if (job.OutputPath is not { } output || FilePaths.IsSpecial(output))
            throw new BadInputException("--shard writes a part beside the result, so the result needs a file: add -o FILE.");
        Job.CheckTarget(Part.PathOf(output, place.Index, place.Count), [.. read, shared]);
        JobIdentity identity = job.Read(() => JobIdentity.Of(job.Command, read, shared));
        string format = writesModel ? PartRecord.Model : Names.Of(OutputFile.FormatOf(output));
        job.Shard = new(job, place, new(identity, place.Index, place.Count, format));
        if (!job.Read(job.Shard.TakeFinishedPart))
            return false;
        job.Finish(_ => { }, () => null);
        return true;
    }
}
