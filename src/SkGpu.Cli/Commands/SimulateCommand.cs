using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Kernels.Host;
using SkGpu.Simulations;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class SimulateCommand : Verb
{
    private const int MostRuns = 10_000_000, LongestRun = 1_000_000_000, DefaultReplications = 10;

    private readonly Argument<string> name;
    private readonly PointOptions where;
    private readonly Option<int?> points, replications, runLength;
    private readonly Option<string> response;
    private readonly Option<bool> paired, exact;

    public SimulateCommand() : base("simulate", "Run one of the built-in simulations, or list them.",
        "skgpu simulate", "skgpu simulate mm1 --grid utilisation=0.3:0.9:7 --replications 20 -o runs.csv",
        "skgpu simulate inventory --points 30", "skgpu simulate mm1 plan.csv -o more.csv")
    {
        name = Positional<string>("NAME", "The simulation. Without it, all are listed.", ArgumentArity.ZeroOrOne);
        where = new(this);
        points = Value<int?>("--points", "N", "In place of POINTS: a maximin Latin hypercube within the default bounds.");
        replications = Value<int?>("--replications", "N",
            "Runs at each point. Default: " +
            $"the table's column '{PlanOptions.Additional}' or '{PlanOptions.Total}', or else {DefaultReplications}.");
        runLength = Value<int?>("--run-length", "N", "The length of one replication, in the simulation's own unit.");
        response = Value<string>("--response", "COL,…", "The outputs to write, or all. Default: the main one.");
        paired = Flag("--crn", "Use common random numbers: replications with one number share a seed at all points.");
        exact = Flag("--exact", "Write each point's exact mean and variance, where they are known, and make no runs.");
        Common.AddOutput().AddJson().AddSeed().AddDevice();
    }

    public override void Run(Job job)
    {
        if (job.Get(name) is not { } named)
        {
            ListAll(job);
            return;
        }
        Simulation simulation = SimulationCatalogue.Get(named);
        if (job.Get(runLength) is > LongestRun and int length)
            throw new BadInputException($"--run-length is {length:N0}; it must be at most {LongestRun:N0}.");
        simulation = simulation.WithRunLength(job.Get(runLength) ?? simulation.RunLength);
        int[] outputs = job.Get(response) is "all" ? [.. Enumerable.Range(0, simulation.Outputs.Count)]
            : Lists.Words(job.Get(response))?.Select(output => Lists.IndexOf(output, simulation.Outputs, response.Name))
                .Distinct().ToArray() ?? [0];
        job.CheckTable(where.Path(job));
        string[] inputs = [.. simulation.Inputs.Select(input => input.Name)];
        (double[] Point, int Made, int More)[] requests = Requests(job, simulation, inputs);

        (string Name, Array Values)[] table = job.Get(exact)
            ? Exact(simulation, [.. requests.Select(request => request.Point)], outputs)
            : Simulate(job, simulation, requests, outputs);
        job.WriteTable(table);
        int rows = table[0].Values.Length;
        job.Finish(json =>
        {
            json.WriteString("simulation", simulation.Name);
            json.WriteNumber("runLength", simulation.RunLength);
            json.WriteNumber("points", requests.Length);
            json.WriteNumber("rows", rows);
        }, () => job.OutputPath is null ? null
            : $"Wrote {job.OutputPath}: {Text.Count(rows, job.Get(exact) ? "exact answer" : "run")} " +
            $"of {simulation.Name}, with a run length of {simulation.RunLength:N0} ({simulation.RunLengthUnit}).");
    }

    private static void ListAll(Job job)
    {
        static string Describe(Simulation simulation) => $"{simulation.Name}: {simulation.Description}\n" + Text.Table(
        [
            ["Inputs", Bounds(simulation)], ["Outputs", string.Join(", ", simulation.Outputs)],
            ["Run length", $"{simulation.RunLength:N0} ({simulation.RunLengthUnit})"],
        ], textColumns: 2);
        job.Finish(json => json.WriteObjects("simulations", SimulationCatalogue.All, simulation =>
        {
            json.WriteString("name", simulation.Name);
            json.WriteString("description", simulation.Description);
            json.WriteString("bounds", Bounds(simulation));
            json.WriteStrings("outputs", simulation.Outputs);
        }), () => Text.Paragraphs(SimulationCatalogue.All.Select(Describe)));
    }

    private static void CheckRuns(long total)
    {
        if (total is 0 or > MostRuns)
            throw new BadInputException($"{total:N0} runs are asked for; one command makes from 1 to {MostRuns:N0}.");
    }

    private static InputRange[] Ranges(Simulation simulation) => [.. simulation.Inputs.Select(input => input.DefaultRange)];

    private static string Bounds(Simulation simulation) => string.Join(',', Ranges(simulation)
        .Select(range => $"{range.Name}={range.Lower}:{range.Upper}{(range.IsInteger ? ":int" : "")}"));

    private static (string, Array)[] Exact(Simulation simulation, double[][] at, int[] outputs)
    {
        if (outputs is not [int output])
            throw new BadInputException("--exact takes one output. Name it with --response.");
        (string Name, double?[] Values)[] moments =
        [
            ("exact_mean", Array.ConvertAll(at, point => simulation.ExactMean(point, output))),
            ("exact_variance", Array.ConvertAll(at, point => simulation.ExactVariance(point, output))),
        ];
        if (moments[0].Values.Contains(null))
        {
            throw new BadInputException(
                $"The exact mean of '{simulation.Outputs[output]}' in {simulation.Name} is not known at these points.");
        }

        return [.. PointOptions.Columns(Ranges(simulation), at), .. moments.Where(moment => !moment.Values.Contains(null))
            .Select(moment => (moment.Name, (Array)Array.ConvertAll(moment.Values, value => value!.Value)))];
    }

    private (string, Array)[] Simulate(Job job, Simulation simulation, (double[] Point, int Made, int More)[] requests,
        int[] outputs)
    {
        long total = requests.Sum(request => (long)request.More);
        CheckRuns(total);
        job.CheckSize(total, 0);
        Replication[] runs = [.. Replications.Plan(requests, job.Seed, job.Get(paired))];
        double[][] results = [.. outputs.Select(_ => new double[runs.Length])];
        IProgress<long> progress = job.Progress.ForRows("Simulating", total);
        job.Compute(() =>
        {
            Workers.ForEach(job.Device.Host.Threads, runs.Length, run =>
            {
                double[] values = simulation.Run(runs[run].Point, runs[run].Seed);
                for (int i = 0; i < outputs.Length; i++)
                    results[i][run] = values[outputs[i]];
                progress.Report(run);
            }, job.Cancellation);
            return results;
        });
        return
        [
            .. PointOptions.Columns(Ranges(simulation), Array.ConvertAll(runs, run => run.Point)),
            ("replication", Array.ConvertAll(runs, run => (double)run.Number)),
            ("seed", Array.ConvertAll(runs, run => (double)run.Seed)),
            .. outputs.Select((output, i) => (simulation.Outputs[output], (Array)results[i])),
        ];
    }

    private (double[] Point, int Made, int More)[] Requests(Job job, Simulation simulation, string[] inputs)
    {
        int? given = job.Get(replications);
        if (given < 1)
            throw new BadInputException($"The number of replications is {given}; it must be at least 1.");
        (string? path, Grid? grid) = (where.Path(job), where.Grid(job, inputs));
        if (new object?[] { path, grid, job.Get(points) }.Count(source => source is not null) != 1)
        {
            throw new BadInputException("Give the points once: " +
                $"as a POINTS file, with --grid, or with --points 20. The inputs are {Bounds(simulation)}.");
        }

        if (job.Get(points) is { } count)
        {
            if (count > 0)
                CheckRuns((long)count * (job.Get(exact) ? 1 : given ?? DefaultReplications));
            string[] fractions = [.. simulation.Inputs.Where(input => input.IsFraction).Select(input => input.Name)];
            InputRange[] region = Ranges(simulation);
            return [.. Design.Create(region, count, new() { Mixture = fractions, Seed = job.Seed }, job.Cancellation)
                .Select(point => (point, 0, given ?? DefaultReplications))];
        }

        using PointSource source = grid?.Open()
            ?? job.Read(() => PointSource.Open(path!, inputs, [PlanOptions.Total, PlanOptions.Additional]));
        string[] columns = [.. source.Columns];
        return [.. PointOptions.ReadAll(job, source, path ?? "--grid", MostRuns).Chunk(columns.Length).Select((row, index) =>
            ModelOptions.About([$"{path ?? "--grid"}, point {index + 1}"], () =>
            {
                int? Count(string column) => Array.IndexOf(columns, column) is not (>= 0 and int at) ? null
                    : row[at] is >= 0 and <= 1e9 && double.IsInteger(row[at]) ? (int)row[at]
                    : throw new BadInputException($"'{column}' is {row[at]}; it must be a whole number from 0 to 1e9.");
                (int? total, int? more) = (Count(PlanOptions.Total), Count(PlanOptions.Additional));
                simulation.Validate(row.AsSpan(0, inputs.Length));
                return (row[..inputs.Length], total - more ?? 0, given ?? more ?? total ?? DefaultReplications);
            }))];
    }
}
