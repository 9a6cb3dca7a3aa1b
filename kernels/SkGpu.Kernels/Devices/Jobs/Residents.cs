using ILGPU;

namespace SkGpu.Kernels.Devices;

internal static class Residents
{
    /// <summary>The device's copy of an immutable object's numbers. They are asked for only if it is not there yet.</summary>
    public static ArrayView<double> Keep(this DeviceSession session, object owner, long length, IEnumerable<double> numbers) =>
        session.Memory.Keep(owner, "numbers", length, target =>
        {
            int step = session.Limits.TransferLength;
            using IEnumerator<double> next = numbers.GetEnumerator();
            session.Stream(TileShape.Steps((int)length, step), (chunk, channel) =>
            {
                Span<double> staged = channel.Stage((int)Math.Min(step, length - (long)chunk * step));
                for (int at = 0; at < staged.Length && next.MoveNext(); at++)
                    staged[at] = next.Current;
                channel.Upload(target.SubView((long)chunk * step, staged.Length));
            });
        });
}
