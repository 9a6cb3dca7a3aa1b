using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>A stretch of a buffer, which is the same on the host and on the device.</summary>
internal readonly record struct BufferRange(int Start, int Length)
{
    public Span<double> Of(Span<double> buffer) => buffer.Slice(Start, Length);

    /// <summary>A kernel cannot take an empty view, so an empty range stands for a word that is never touched.</summary>
    public ArrayView<double> Of(ArrayView<double> buffer) => Length == 0 ? buffer.SubView(0, 1) : buffer.SubView(Start, Length);
}

/// <summary>Lays several arrays out in one buffer, so that they travel in one copy.</summary>
internal sealed class BufferLayout
{
    // 256 bytes: loads stay coalesced, and ILGPU's PTX assumes this alignment of every view.
    private const int Alignment = 32;

    public int Length { get; private set; }

    public BufferRange Add(long length)
    {
        int start = TileShape.RoundUp(Length, Alignment);
        Length = checked((int)(start + length));
        return new(start, (int)length);
    }
}
