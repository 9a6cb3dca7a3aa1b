using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Simulations;

/// <summary>A seeded stochastic simulation from <see cref="SimulationCatalogue"/>. Immutable and thread-safe.</summary>
public abstract class Simulation
{
    // Admits fractions that were rounded for a table, such as three times 0.333.
    private const double FractionTolerance = 0.005;

    private protected Simulation(
        string name, string description, SimulationInput[] inputs, string[] outputs, int runLength, string runLengthUnit)
    {
        (Name, Description, RunLength, RunLengthUnit) = (name, description, runLength, runLengthUnit);
        Inputs = inputs.AsReadOnly();
        Outputs = outputs.AsReadOnly();
    }

    /// <summary>The name in the catalogue.</summary>
    public string Name { get; }

    /// <summary>What is simulated, in one sentence.</summary>
    public string Description { get; }

    /// <summary>The inputs, in the order that <see cref="Run"/> takes them.</summary>
    public IReadOnlyList<SimulationInput> Inputs { get; }

    /// <summary>
    /// The names of the outputs, in the order that <see cref="Run"/> returns them. The first is the main response.
    /// </summary>
    public IReadOnlyList<string> Outputs { get; }

    /// <summary>The length of one replication, in <see cref="RunLengthUnit"/>.</summary>
    public int RunLength { get; private set; }

    /// <summary>What <see cref="RunLength"/> counts, such as customers or months.</summary>
    public string RunLengthUnit { get; }

    /// <summary>The same simulation with replications of another length.</summary>
    public Simulation WithRunLength(int runLength)
    {
        if (runLength < 1)
            throw new BadInputException(Invariant($"The run length is {runLength} {RunLengthUnit}; it must be at least 1."));
        var copy = (Simulation)MemberwiseClone();
        copy.RunLength = runLength;
        return copy;
    }

    /// <summary>
    /// Runs one replication and returns its outputs. Different seeds give independent replications, and one seed at
    /// different inputs gives common random numbers.
    /// </summary>
    /// <exception cref="BadInputException">The inputs fail <see cref="Validate"/>.</exception>
    public double[] Run(ReadOnlySpan<double> inputs, long seed)
    {
        Validate(inputs);
        return Simulate(inputs, seed);
    }

    /// <summary>The expected value of one replication's output, or null where it is not known.</summary>
    public double? ExactMean(ReadOnlySpan<double> inputs, int output = 0)
    {
        Validate(inputs);
        return Mean(inputs, Existing(output));
    }

    /// <summary>The variance of one replication's output at this run length, or null where it is not known.</summary>
    public double? ExactVariance(ReadOnlySpan<double> inputs, int output = 0)
    {
        Validate(inputs);
        return Variance(inputs, Existing(output));
    }

    /// <summary>Checks that the simulation can run at these inputs, without running it.</summary>
    /// <exception cref="BadInputException">An input is outside its valid range, or the inputs do not fit together.</exception>
    public void Validate(ReadOnlySpan<double> inputs)
    {
        if (inputs.Length != Inputs.Count)
        {
            throw new BadInputException($"'{Name}' takes one value for each of its inputs " +
                $"({string.Join(", ", Inputs.Select(input => input.Name))}), and was given {inputs.Length}.");
        }
        double? fractions = null;
        for (int i = 0; i < inputs.Length; i++)
        {
            InputRange valid = Inputs[i].ValidRange;
            if (!valid.Contains(inputs[i]))
            {
                string kind = valid.IsInteger ? "a whole number" : "a number";
                throw new BadInputException(Invariant(
                    $"'{valid.Name}' is {inputs[i]}; it must be {kind} from {valid.Lower} to {valid.Upper}. ") +
                    Inputs[i].Description);
            }
            if (Inputs[i].IsFraction)
                fractions = (fractions ?? 0) + inputs[i];
        }
        if (fractions is double sum && Math.Abs(sum - 1) > FractionTolerance)
        {
            string names = string.Join(", ", Inputs.Where(input => input.IsFraction).Select(input => input.Name));
            throw new BadInputException($"The fractions {names} sum to {Readable.Number(sum, 6)}; they must sum to 1.");
        }
        ValidateTogether(inputs);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    private protected abstract double[] Simulate(ReadOnlySpan<double> inputs, long seed);

    private protected virtual double? Mean(ReadOnlySpan<double> inputs, int output) => null;

    private protected virtual double? Variance(ReadOnlySpan<double> inputs, int output) => null;

    private protected virtual void ValidateTogether(ReadOnlySpan<double> inputs)
    {
    }

    private protected static string[] Numbered(string prefix, int count) =>
        [.. Enumerable.Range(1, count).Select(number => $"{prefix}{number}")];

    private int Existing(int output)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(output);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(output, Outputs.Count);
        return output;
    }
}
