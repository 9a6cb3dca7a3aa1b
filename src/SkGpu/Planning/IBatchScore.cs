namespace SkGpu.Planning;

/// <summary>A criterion's view of a shortlist, while a batch is chosen from it.</summary>
internal interface IBatchScore
{
    double[][] Candidates { get; }

    /// <summary>Whether the scores are logarithms.</summary>
    bool IsLog { get; }

    /// <summary>What runs at a candidate are worth, given those that are planned.</summary>
    double Score(int candidate);

    /// <summary>Plans runs at a candidate.</summary>
    void Observe(int candidate);
}
