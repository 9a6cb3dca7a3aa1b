namespace SkGpu;

/// <summary>What a model says of one output at a setting.</summary>
public sealed class OutputEstimate
{
    internal OutputEstimate(string name, Prediction prediction, (double, double) interval) =>
        (Name, Prediction, Interval) = (name, prediction, interval);

    /// <summary>The output's name.</summary>
    public string Name { get; }

    /// <summary>Its mean, and that prediction's MSE.</summary>
    public Prediction Prediction { get; }

    /// <summary>An interval for its mean.</summary>
    public (double Lower, double Upper) Interval { get; }
}

/// <summary>How a setting stands with one limit on an output.</summary>
public sealed class ConstraintChance
{
    internal ConstraintChance(string constraint, double probability, bool holds) =>
        (Constraint, Probability, Holds) = (constraint, probability, holds);

    /// <summary>The constraint, as it was written.</summary>
    public string Constraint { get; }

    /// <summary>That the output's true mean meets it.</summary>
    public double Probability { get; }

    /// <summary>Whether that reaches the confidence that was asked for.</summary>
    public bool Holds { get; }
}

/// <summary>A value for each input, with all that the models say of it.</summary>
public sealed class Setting
{
    internal Setting(double[] point, OutputEstimate[] outputs, ConstraintChance[] constraints, bool isAwayFromData,
        double probabilityFeasible, bool hasTiedLimits)
    {
        (Point, Outputs, Constraints) = (Array.AsReadOnly(point), Array.AsReadOnly(outputs), Array.AsReadOnly(constraints));
        (IsAwayFromData, ProbabilityFeasible, HasTiedLimits) = (isAwayFromData, probabilityFeasible, hasTiedLimits);
    }

    /// <summary>In the order of the data's inputs. A category is the index of its level.</summary>
    public IReadOnlyList<double> Point { get; }

    /// <summary>One for each model, in their order.</summary>
    public IReadOnlyList<OutputEstimate> Outputs { get; }

    /// <summary>One for each limit on an output. Those on the inputs always hold.</summary>
    public IReadOnlyList<ConstraintChance> Constraints { get; }

    /// <summary>Whether every constraint holds with the confidence that was asked for.</summary>
    public bool IsFeasible => Constraints.All(constraint => constraint.Holds);

    /// <summary>
    /// That all the constraints hold at once. Outputs that were fitted jointly err together as their model says, and others
    /// are taken to err independently.
    /// </summary>
    public double ProbabilityFeasible { get; }

    /// <summary>Whether it lies outside the runs or in a hole among them, so that its predictions are extrapolations.</summary>
    public bool IsAwayFromData { get; }

    /// <summary>Whether two limits are on outputs of one joint model.</summary>
    internal bool HasTiedLimits { get; }

    /// <summary>One of <see cref="Outputs"/>.</summary>
    /// <exception cref="BadInputException">There is none of exactly that name.</exception>
    public OutputEstimate this[string output] => Outputs.FirstOrDefault(each => each.Name == output)
        ?? throw new BadInputException($"'{output}' is not one of {string.Join(", ", Outputs.Select(each => each.Name))}.");
}
