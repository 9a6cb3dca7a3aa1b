namespace SkGpu.Kernels.Devices;

/// <summary>A group of Side × Side threads, and the tiles that it works on.</summary>
internal readonly struct TileShape(int side)
{
    public readonly int Side = side;

    public int Threads => Side * Side;

    /// <summary>The points of a tile. A thread has four.</summary>
    public int Rows => 4 * Side;

    /// <summary>The design points of one step over pairs. A thread has two.</summary>
    public int Columns => 2 * Side;

    /// <summary>The columns of one step of a matrix product: 8 or 16. It divides <see cref="Rows"/>.</summary>
    public int Depth => Side < 16 ? 8 : 16;

    /// <summary>The factorisation's tiles are half as wide, so that one matrix of 500 rows gives 128 groups.</summary>
    public TileShape OfFactor => new(Side < 4 ? Side : Side / 2);

    /// <summary>How many steps cover a count.</summary>
    public static int Steps(int count, int step) => (int)(((long)count + step - 1) / step);

    public static int RoundUp(int count, int step) => checked(Steps(count, step) * step);
}

/// <summary>A tile shape that is settled when a kernel is compiled.</summary>
internal interface ITiles
{
    static abstract TileShape Shape { get; }
}

/// <summary>256 threads and at most 17 KB of shared memory, which every CUDA and OpenCL device with doubles allows.</summary>
internal readonly struct GpuTiles : ITiles
{
    public static TileShape Shape => new(16);
}

/// <summary>For ILGPU's CPU accelerator, where each thread of a group is a thread of the operating system.</summary>
internal readonly struct SmallTiles : ITiles
{
    public static TileShape Shape => new(2);
}
