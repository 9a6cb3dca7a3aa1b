using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Fitting;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class SweepCommand : Verb
{
    private const string Tau2 = "tau2", Prefix = "theta_";

    private static readonly string[] Results = ["loglik", "jitter"];

    private readonly Argument<string> file, thetas;
    private readonly Option<string> grid;
    private readonly ModelOptions fitting;
    private readonly DataOptions data;
    private readonly ShardOption shard;

    public SweepCommand() : base("sweep", "Evaluate the log-likelihood at many values of theta.",
        "skgpu sweep runs.csv --grid x=0.1:100:50,y=0.1:100:50 -o likelihood.csv",
        "skgpu sweep runs.csv thetas.csv --correlation matern52")
    {
        file = Positional<string>("DATA", "A table of runs.", ArgumentArity.ExactlyOne);
        thetas = Positional<string>("THETAS", "A table with a column theta_<input> for each input, " +
            "and optionally tau2, which is otherwise maximised.", ArgumentArity.ZeroOrOne);
        grid = Value<string>("--grid", "x=FROM:TO:COUNT,…",
            "In place of THETAS: each input's theta, and optionally tau2, spaced by logarithms.");
        Common.AddOutput();
        (fitting, data) = (new(this), new(this));
        fitting.Hide("--theta", "--estimation", "--link", "--range", "--partition", "--joint", "--monotone", "--fidelity");
        Common.AddComputing();
        shard = new(this, "rows");
    }

    public override void Run(Job job)
    {
        string path = job.Get(file)!;
        if (job.Get(thetas) is null == job.Get(grid) is null)
            throw new BadInputException("Give the thetas once: as a THETAS file, or with --grid x=0.1:100:50.");
        job.CheckTable(path, job.Get(thetas));
        FitOptions options = fitting.Parse(job);
        Compatibility.Check(Feature.Sweep | Compatibility.When(fitting.IsJoint(job), Feature.Joint)
            | Compatibility.When(options.Fidelity is not null, Feature.Fidelity));
        if (shard.IsFinished(job, [path], job.Get(thetas)))
            return;
        IReadOnlyList<Observations> responses = data.Read(job, [path]).Responses;
        using PointSource rows = Open(job, responses[0].InputNames);
        if (rows.Columns.Count > responses[0].InputCount && options.Tau2 is not null)
            throw new BadInputException("tau2 is given twice: in the rows, and with --tau2.");

        ComputeDevice device = job.Device;
        LikelihoodSweep[] sweeps = job.Compute(() => ModelOptions.About([path],
            () => responses.Select(runs => new LikelihoodSweep(runs, options, device, job.Cancellation)).ToArray()));
        job.Use(sweeps.Select(sweep => sweep.Training));
        (long count, BestRow[] best) = Stream(job, rows, responses, sweeps);
        job.Shard?.Record = job.Shard.Record.WithBest(best);
        job.Warn(sweeps.Zip(best).SelectMany(each => each.First.Warnings.Select(warning =>
            each.Second.Response is { } response ? $"{response}: {warning}" : warning.Message)));
        job.Finish(json =>
        {
            json.WriteNumber("rows", count);
            json.WriteNumber("designPoints", responses[0].Count);
            json.WriteString("correlation", Names.Of(sweeps[0].Correlation));
            BestRow.WriteJson(json, best, index =>
            {
                json.WriteString("noise", Names.Of(sweeps[index].Noise));
                json.WriteString("solver", Names.Of(sweeps[index].Solver));
                json.WriteNumbers("warps", sweeps[index].Warps);
            });
        }, () => job.OutputPath is null ? null : Describe(job, count, sweeps) + BestRow.Describe(best));
    }

    private static string Describe(Job job, long count, LikelihoodSweep[] sweeps)
    {
        string noise = string.Join(" and ", sweeps.Select(sweep => Names.Of(sweep.Noise)).Distinct());
        IEnumerable<string> warps = sweeps.Where(sweep => sweep.Warps.Any(bend => bend != 0))
            .Select(sweep => string.Join(",", sweep.Warps.Select(bend => Text.Number(bend)))).Distinct();
        return $"Swept {Text.Count(count, "row")} ({Names.Of(sweeps[0].Correlation)} correlation, {noise} noise" +
            $"{string.Concat(warps.Select(each => $", warps {each}"))}) in {job.Seconds.Compute:F2} s on {job.DeviceUsed}, " +
            $"and wrote {job.OutputPath}." +
            (sweeps.Any(sweep => sweep.Solver == SolverKind.Vecchia) ? " The log-likelihoods are Vecchia's approximation." : "");
    }

    /// <summary>With several responses, each one's columns have its name in front.</summary>
    private static (long Count, BestRow[] Best) Stream(Job job, PointSource rows, IReadOnlyList<Observations> responses,
        LikelihoodSweep[] sweeps)
    {
        var none = new BestRow(rows.Columns, [], double.NegativeInfinity);
        BestRow[] best = [.. responses.Select(runs => none with { Response = responses.Count > 1 ? runs.ResponseName : null })];
        static string Column(string? response, string result) => response is null ? result : $"{response}_{result}";
        string[] names = [.. best.SelectMany(row => Results.Select(result => Column(row.Response, result)))];
        int batchRows = (int)Math.Clamp(5e10 / Math.Pow(responses[0].Count, 3), 32, 1 << 16);
        int width = rows.Columns.Count;
        long count = job.Stream(rows, "Sweeping", names, batchRows, batch =>
        {
            (double[] theta, double[] tau2) = Split(batch, rows.Columns, responses[0].InputCount);
            for (int i = 0; i < sweeps.Length; i++)
            {
                Span<double> values = batch.Result(Results.Length * i);
                sweeps[i].Evaluate(theta, tau2, values, batch.Result(Results.Length * i + 1), job.Device, null, job.Cancellation);
                for (int row = 0; row < values.Length; row++)
                {
                    ReadOnlySpan<double> cells = batch.Points.Slice(row * width, width);
                    if (values[row] > best[i].LogLikelihood)
                        best[i] = best[i] with { Values = [.. cells], LogLikelihood = values[row] };
                }
            }
        });
        return (count, best);
    }

    private static (double[] Theta, double[] Tau2) Split(RowBatch batch, IReadOnlyList<string> columns, int inputs)
    {
        ReadOnlySpan<double> cells = batch.Points;
        int width = columns.Count;
        double[] theta = new double[batch.Count * inputs], tau2 = new double[width > inputs ? batch.Count : 0];
        for (int row = 0; row < batch.Count; row++)
        {
            for (int column = 0; column < width; column++)
            {
                double value = cells[row * width + column];
                if (!(value > 0))
                {
                    throw new BadInputException(
                        $"{batch.Place(row)}, column '{columns[column]}': {value} is not a positive number.");
                }
                if (column < inputs)
                    theta[row * inputs + column] = value;
                else
                    tau2[row] = value;
            }
        }
        return (theta, tau2);
    }

    private PointSource Open(Job job, IReadOnlyList<string> inputs)
    {
        string[] columns = [.. inputs.Select(input => Prefix + input)];
        if (job.Get(grid) is not { } text)
            return job.Read(() => PointSource.Open(job.Get(thetas)!, columns, [Tau2], data.Format(job)));

        // An axis may go by its input's name or by its column's.
        string Plain(string name) => columns.Contains(name) && !inputs.Contains(name) ? name[Prefix.Length..] : name;
        var axes = Grid.Parse(text, [.. inputs, Tau2], inputs.Count, logarithmic: true, Plain);
        return axes.Open([.. axes.Places.Select(place => place < inputs.Count ? columns[place] : Tau2)]);
    }
}
