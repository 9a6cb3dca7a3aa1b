using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>The options that mean the same in every command. Each is null until the command adds it.</summary>
internal sealed class CommonOptions(Verb verb)
{
    public Option<string>? Output { get; private set; }

    public Option<bool>? Json { get; private set; }

    public Option<long?>? Seed { get; private set; }

    public Option<string>? Device { get; private set; }

    public Option<int?>? Threads { get; private set; }

    public Option<string>? Precision { get; private set; }

    public Option<double?>? Tolerance { get; private set; }

    public CommonOptions AddOutput(
        string description = "The result, as .csv, .tsv, .npy, .parquet or .xlsx. By default, CSV on standard output.")
    {
        Output = verb.Value<string>("--output", "FILE", description);
        Output.Aliases.Add("-o");
        return this;
    }

    public CommonOptions AddJson()
    {
        Json = verb.Flag("--json", "Print one JSON object in place of the summary.");
        return this;
    }

    public CommonOptions AddSeed()
    {
        Seed = verb.Value<long?>("--seed", "N", "Seeds all random draws. Default: 1.");
        return this;
    }

    public CommonOptions AddDevice()
    {
        Device = verb.Value<string>("--device", "NAME",
            "auto (default), cpu, cuda[:N], opencl[:N] or ilgpu-cpu; several with commas between.");
        Threads = verb.Value<int?>("--threads", "N", "The most host threads to use. Default: all.");
        return this;
    }

    /// <summary>For a command that predicts in bulk.</summary>
    public CommonOptions AddTolerance()
    {
        Tolerance = verb.Value<double?>("--tolerance", "T",
            "Predict large jobs faster, within T standard errors, such as 0.02. Default: exact.");
        return this;
    }

    /// <summary>All that a command which computes takes, after its output: JSON, seed, device, threads and precision.</summary>
    public CommonOptions AddComputing()
    {
        AddJson().AddSeed().AddDevice();
        Precision = verb.Value<string>("--precision", "NAME",
            "double (default), or mixed for a faster MSE that is checked against doubles.");
        return this;
    }
}
