using System.Globalization;
using SkGpu.Scaling;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
(string Name, string Usage, Action<string[]> Run)[] commands =
[
    ("griewank", "LEVELS MACRO-REPLICATIONS [MODEL,…]: the paper's first experiment", PaperExperiment.Griewank),
    ("assembly", "LEVELS MACRO-REPLICATIONS [MODEL,…]: the paper's second experiment", PaperExperiment.Assembly),
    ("gesk", "[LEVELS] [MODEL]: time and memory of a fit to the Griewank function", LatticeTimings.Gradients),
    ("lattice", "LEVELS,… [NOISE]: the same without gradients; one number gives the Markov chain", LatticeTimings.Plain),
    ("vecchia", "POINTS [REPLICATIONS] [NOISE]: time and memory of a fit, and of as many predictions", VecchiaTimings.Scale),
    ("vecchia-dense", "NOISE,… [POINTS] [REPLICATIONS]: test errors of the Vecchia and the dense fit", VecchiaTimings.Compare),
    ("vecchia-files", "FOLDER POINTS [REPLICATIONS] [NOISE]: writes that data as runs.csv and points.csv", VecchiaTimings.Write),
    ("vecchia-load", "FILE: time and memory of loading a model of that data", VecchiaTimings.Load),
    ("fit", "MODEL POINTS,… [INPUTS] [SEED]: time and test errors of a fit of each size", GrowthTimings.Fits),
    ("allocate", "MODEL POINTS,…: time of an allocation, beside that of the fit", GrowthTimings.Allocations),
    ("sensitivity", "MODEL POINTS INPUTS,…: time of a sensitivity analysis", GrowthTimings.Sensitivities),
];
if (args.Length > 0 && Array.Find(commands, command => command.Name == args[0]).Run is { } run)
{
    run(args[1..]);
    return 0;
}
foreach ((string name, string usage, _) in commands)
    Console.Error.WriteLine($"{name} {usage}");
return 2;
