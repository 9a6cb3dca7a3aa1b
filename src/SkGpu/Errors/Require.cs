using static System.FormattableString;

namespace SkGpu;

/// <summary>Checks of single values that a user gave.</summary>
internal static class Require
{
    public static void Positive(double value, string name)
    {
        if (!(value > 0 && double.IsFinite(value)))
            throw new BadInputException(Invariant($"{name} is {value}; it must be a positive number."));
    }

    /// <summary>Refuses, if there is a reason to.</summary>
    public static void NoObstacle(string? obstacle)
    {
        if (obstacle is not null)
            throw new BadInputException(obstacle);
    }
}
