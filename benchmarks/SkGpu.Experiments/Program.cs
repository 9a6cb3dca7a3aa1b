using System.CommandLine;
using System.Diagnostics;
using SkGpu.Experiments;
using SkGpu.Experiments.Harness;

var names = new Argument<string[]>("experiments")
{
    Description = "Those to run. By default, all.",
    Arity = ArgumentArity.ZeroOrMore,
};
names.AcceptOnlyFromAmong([.. Catalogue.All.Select(experiment => experiment.Name)]);
var runs = new Option<int?>("--runs") { Description = "Macro-replications, in place of each experiment's own number." };
var seed = new Option<long>("--seed") { Description = "One seed gives one answer.", DefaultValueFactory = _ => 1 };
var threads = new Option<int>("--threads")
{
    Description = "Macro-replications at a time. It changes no result.",
    DefaultValueFactory = _ => Environment.ProcessorCount,
};
var command = new RootCommand("Reruns the experiments of docs/experiments.md and docs/accuracy.md, and prints their tables.")
{
    names, runs, seed, threads,
};
command.SetAction(given =>
{
    if (given.GetValue(runs) < 2 || given.GetValue(threads) < 1)
    {
        Console.Error.WriteLine("--runs must be at least 2, for a standard error, and --threads at least 1.");
        return 2;
    }
    string[] chosen = given.GetValue(names) ?? [];
    foreach (Experiment experiment in Catalogue.All.Where(experiment => chosen.Length == 0 || chosen.Contains(experiment.Name)))
    {
        var trials = new Trials(given.GetValue(runs) ?? experiment.Runs, given.GetValue(seed), given.GetValue(threads));
        Console.WriteLine($"## {experiment.Name}\n\n{trials.Runs} macro-replications; standard errors in brackets.\n");
        TimeSpan before = Environment.CpuUsage.TotalTime;
        var clock = Stopwatch.StartNew();
        foreach (Table table in experiment.Run(trials))
            Console.WriteLine(table);
        Console.Error.WriteLine($"{experiment.Name}: {clock.Elapsed.TotalSeconds:F0} s, " +
            $"{(Environment.CpuUsage.TotalTime - before).TotalSeconds:F0} s of processor time");
    }
    return 0;
});
return command.Parse(args).Invoke();
