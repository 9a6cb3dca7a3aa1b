namespace SkGpu.Kernels;

/// <summary>A place in memory that holds one value of each problem in flight, wherever that memory is.</summary>
internal interface ICells<T, TSelf>
    where TSelf : struct, ICells<T, TSelf>
{
    T this[int index] { get; set; }

    /// <summary>The place so many cells further on.</summary>
    TSelf From(int index);
}
