using System.Globalization;

namespace SkGpu.Cli.Shards;

/// <summary>Which share of a job this process does.</summary>
/// <param name="Index">From 0.</param>
/// <param name="Count">The number of shares.</param>
/// <param name="LocalRank">The place among the launcher's processes on this machine, if a launcher told it.</param>
internal sealed record ShardPlace(int Index, int Count, int? LocalRank = null)
{
    public const int MostShards = 1_000_000;

    // An MPI launcher comes first, since under Slurm its ranks inherit the variables of the step that runs its daemons.
    // A batch script has SLURM_PROCID and SLURM_NTASKS even without srun; only a step has SLURM_STEP_NUM_TASKS.
    private static readonly (string Rank, string Size, string Local)[] Launchers =
    [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"),
        ("PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID"),
    ];

    /// <param name="text">I/N, or auto.</param>
    /// <param name="environment">Looks up a variable.</param>
    /// <param name="parentTitle">The title of a process's parent, if it can be seen.</param>
    public static ShardPlace Parse(string text, Func<string, string?> environment, Func<int, string?>? parentTitle = null)
    {
        if (text == "auto")
        {
            bool hasOthersStep = SlurmStep.IsInherited(environment, parentTitle ?? (_ => null));
            return Detect(hasOthersStep ? WithoutStep(environment) : environment);
        }
        return text.Split('/') is [var left, var right] && Whole(left) is { } index && Whole(right) is { } count
            ? Checked(index, count, null, $"'{text}'")
            : throw new BadInputException($"--shard: '{text}' should be I/N, such as 0/8, or auto.");
    }

    public static int? Whole(ReadOnlySpan<char> text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : null;

    /// <summary>Gives the ranks of one machine its GPUs in turn, unless a particular device was asked for.</summary>
    /// <param name="asked">The value of --device.</param>
    /// <param name="findGpus">The names of the usable GPUs, those of CUDA first.</param>
    public string Device(string asked, Func<IEnumerable<string>> findGpus)
    {
        if (LocalRank is not { } rank || asked is not ("auto" or "cuda" or "opencl"))
            return asked;

        // OpenCL lists the cards of CUDA again, so only one driver's are dealt out.
        string[]? gpus = findGpus().GroupBy(name => name.Split(':')[0])
            .FirstOrDefault(kind => asked == "auto" || kind.Key == asked)?.ToArray();
        return gpus is { Length: > 1 } ? gpus[rank % gpus.Length] : asked;
    }

    public override string ToString() => $"{Index}/{Count}";

    /// <summary>Hides what srun has set. With --mpi=pmi2 that includes PMI_SIZE, but never MPI_LOCALRANKID.</summary>
    private static Func<string, string?> WithoutStep(Func<string, string?> environment)
    {
        bool pmiIsOfStep = environment("PMI_SIZE") == environment("SLURM_STEP_NUM_TASKS")
            && environment("MPI_LOCALRANKID") is null;
        return name => name == "SLURM_STEP_NUM_TASKS" || (name == "PMI_SIZE" && pmiIsOfStep) ? null : environment(name);
    }

    /// <summary>Each task of an array may start several ranks, and then has that many consecutive shares.</summary>
    private static ShardPlace Detect(Func<string, string?> environment)
    {
        int? Read(string name) => environment(name) is not { Length: > 0 } text ? null
            : Whole(text) ?? throw new BadInputException($"--shard auto: {name} is '{text}', which is not a whole number.");

        (int Index, int Count)? task = ArrayTask(Read);
        foreach ((string rankName, string sizeName, string localName) in Launchers)
        {
            if (Read(rankName) is not { } rank || Read(sizeName) is not { } size)
                continue;
            Checked(rank, size, null, $"{rankName}/{sizeName}, {rank}/{size},");
            (long index, long count) = task ?? (0, 1);
            return Checked(index * size + rank, count * size, Read(localName) ?? Read("SLURM_LOCALID"), "this array of ranks");
        }
        return task is var (place, tasks)
            ? Checked(place, tasks, null, $"task {place} of this array of {tasks}")
            : throw new BadInputException("--shard auto: this process was not started by a Slurm array, srun or mpirun. " +
                "Start it with one of them, or give --shard I/N.");
    }

    /// <summary>An array of only those tasks that failed does not tell how many shares there are.</summary>
    private static (int, int)? ArrayTask(Func<string, int?> read)
    {
        if (read("SLURM_ARRAY_TASK_ID") is not { } id)
            return null;
        return (read("SLURM_ARRAY_TASK_MIN"), read("SLURM_ARRAY_TASK_MAX"), read("SLURM_ARRAY_TASK_COUNT"))
            is ( <= 1 and int first, int last, int count) && last - first + 1 == count
            ? (id - first, count)
            : throw new BadInputException("--shard auto: the array must run from 0 or 1 without gaps, as --array=0-7 does. " +
                "Submit the whole array, which skips finished parts, or give --shard $SLURM_ARRAY_TASK_ID/N.");
    }

    private static ShardPlace Checked(long index, long count, int? localRank, string source) =>
        index >= 0 && index < count && count <= MostShards
            ? new((int)index, (int)count, localRank)
            : throw new BadInputException($"--shard: {source} is out of range. " +
                $"In I/N, I runs from 0 to N - 1, and N is at most {MostShards:N0}.");
}
