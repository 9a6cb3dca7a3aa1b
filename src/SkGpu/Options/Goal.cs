namespace SkGpu;

/// <summary>An output whose mean should be low, or high.</summary>
public sealed record Goal
{
    private Goal(string response, bool isMaximum) =>
        (Response, IsMaximum) = (response ?? throw new ArgumentNullException(nameof(response)), isMaximum);

    /// <summary>The output's name.</summary>
    public string Response { get; }

    /// <summary>Whether higher is better.</summary>
    public bool IsMaximum { get; }

    /// <summary>Lower is better.</summary>
    public static Goal Minimize(string response) => new(response, isMaximum: false);

    /// <summary>Higher is better.</summary>
    public static Goal Maximize(string response) => new(response, isMaximum: true);
}
