namespace SkGpu.Tables;

/// <summary>How the rows of one run, one for each time step or agent, become its result.</summary>
public enum Reduction
{
    /// <summary>The last step. A column that differs between agents is averaged over them.</summary>
    Last,

    /// <summary>The mean of the run's rows.</summary>
    Mean,

    /// <summary>The sum of the run's rows. A value that all agents of a step share counts once.</summary>
    Sum,

    /// <summary>The largest value in the run's rows.</summary>
    Max,

    /// <summary>Every row is a run, even one that copies another.</summary>
    None,
}
