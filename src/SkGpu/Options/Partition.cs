namespace SkGpu;

/// <summary>Whether the region may be split into parts, each with its own parameters and noise.</summary>
public enum Partition
{
    /// <summary>One model serves the whole region.</summary>
    None,

    /// <summary>It is split only on strong evidence, and where the other options allow it.</summary>
    Auto,

    /// <summary>It is split wherever the evidence favours that.</summary>
    Tree,
}
