namespace SkGpu.Simulations;

/// <summary>One input of a simulation.</summary>
public sealed class SimulationInput
{
    internal SimulationInput(InputRange valid, double lower, double upper, string description)
    {
        ValidRange = valid;
        DefaultRange = new(valid.Name, lower, upper, valid.IsInteger);
        Description = description;
    }

    /// <summary>The input's name, fit for a column heading.</summary>
    public string Name => ValidRange.Name;

    /// <summary>What the input means.</summary>
    public string Description { get; }

    /// <summary>The range that experiments cover by default.</summary>
    public InputRange DefaultRange { get; }

    /// <summary>The values that the simulation accepts.</summary>
    public InputRange ValidRange { get; }

    /// <summary>Whether this is one of the fractions that must sum to one.</summary>
    public bool IsFraction { get; internal init; }
}
