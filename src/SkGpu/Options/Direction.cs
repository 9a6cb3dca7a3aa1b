namespace SkGpu;

/// <summary>Which way the mean response is known to move as an input rises.</summary>
public enum Direction
{
    /// <summary>It never falls.</summary>
    Up,

    /// <summary>It never rises.</summary>
    Down,
}
