using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>The conditions that a command's settings must meet.</summary>
/// <param name="verb">The command.</param>
/// <param name="hasOutputs">Whether it has, or will have, models whose outputs can be limited.</param>
internal sealed class ConstraintOptions(Verb verb, bool hasOutputs = true)
{
    private readonly Option<string[]> subjectTo = verb.Value<string[]>("--subject-to", "'A<=B'",
        $"A limit on {(hasOutputs ? "an output's mean, as 'sl>=0.8', or on " : "")}a linear form of the inputs, " +
        "as 's<=S' or 'a+b+c=100'. May be repeated.");

    private readonly Option<double?>? confidence = hasOutputs
        ? verb.Value<double?>("--confidence", "P", "The probability with which each limit on an output must hold. Default: 0.9.")
        : null;

    public Constraint[] Parse(Job job) => Array.ConvertAll(job.Get(subjectTo) ?? [], Constraint.Parse);

    public double Confidence(Job job) => job.Get(confidence) switch
    {
        null => Constraint.DefaultConfidence,
        > 0 and < 1 and double given => given,
        double given => throw new BadInputException($"--confidence is {given}; it must lie between 0 and 1, such as 0.9."),
    };
}
