namespace SkGpu.Cli.Shards;

/// <summary>
/// Tells a task of srun from a batch script. sbatch hands its caller's variables on, so a script that was submitted from inside a
/// step has that step's.
/// </summary>
internal static class SlurmStep
{
    /// <param name="environment">Looks up a variable.</param>
    /// <param name="parentTitle">The title of a process's parent, if it can be seen.</param>
    public static bool IsInherited(Func<string, string?> environment, Func<int, string?> parentTitle)
    {
        bool Has(string name) => environment(name) is { Length: > 0 };

        // A batch script is always task 0.
        if (!Has("SLURM_STEP_NUM_TASKS") || environment("SLURM_PROCID") != "0")
            return false;

        // The daemon that started the task calls itself "slurmstepd: [job.step]".
        string? title = ShardPlace.Whole(environment("SLURM_TASK_PID")) is { } task ? parentTitle(task) : null;
        if (title is not null && title.StartsWith("slurmstepd", StringComparison.Ordinal) && title.Contains(']'))
            return title.Contains(".batch", StringComparison.Ordinal);

        // In a container that is hidden. But a script is alone on its node, where a step's first task may have had company.
        if (environment("SLURM_GTIDS") == "0" && environment("SLURM_STEP_NUM_TASKS") != "1")
        {
            string? onFirstNode = environment("SLURM_STEP_TASKS_PER_NODE")?.Split(',', '(')[0];
            return onFirstNode is not (null or "1") || environment("SLURM_JOB_NUM_NODES") == "1";
        }

        // srun gives each of its tasks all of these.
        return Has("SLURM_ARRAY_TASK_ID") && !Has("SLURM_LOCALID") && !Has("SLURM_STEP_ID") && !Has("SLURM_STEPID");
    }

    /// <summary>Null where /proc does not show it.</summary>
    public static string? ParentTitle(int process)
    {
        const string Field = "PPid:";
        try
        {
            string? line = File.ReadLines($"/proc/{process}/status")
                .FirstOrDefault(line => line.StartsWith(Field, StringComparison.Ordinal));
            return line is null ? null : File.ReadAllText($"/proc/{line[Field.Length..].Trim()}/cmdline");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
