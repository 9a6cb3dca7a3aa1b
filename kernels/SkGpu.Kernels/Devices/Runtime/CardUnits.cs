using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace SkGpu.Kernels.Devices;

/// <summary>The multiply-adds that one multiprocessor does in a clock, in each precision. No driver tells them.</summary>
internal readonly record struct CardUnits(int Double, int Single)
{
    /// <summary>Data-centre chips have a minor version of 0.</summary>
    public static CardUnits Of(CudaArchitecture? architecture) => architecture switch
    {
        { Major: 9 or 10, Minor: 0 } => new(64, 128),
        { Major: 6 or 7 or 8, Minor: 0 } => new(32, 64),
        { Major: < 7 } => new(4, 128),
        { Major: 7 } => new(2, 64),
        _ => new(2, 128),
    };

    /// <summary>
    /// AMD's driver names a card by its chip, and others by its model. A card that is not known has the fewest units that its
    /// vendor builds.
    /// </summary>
    public static CardUnits Of(CLDeviceVendor vendor, string name)
    {
        bool Is(params string[] marks) => marks.Any(mark => name.Contains(mark, StringComparison.OrdinalIgnoreCase));
        if (Is("gfx90a", "gfx94", "gfx95", "Instinct MI21", "Instinct MI250", "Instinct MI3"))
            return new(64, 64);
        if (Is("gfx908", "Instinct MI100", "Instinct MI50", "Instinct MI60"))
            return new(32, 64);

        // The MI50 and MI60 share this chip with the Radeon VII, which has half their rate.
        if (Is("gfx906"))
            return new(16, 64);
        return vendor is CLDeviceVendor.AMD or CLDeviceVendor.Nvidia ? new(2, 64) : new(1, 8);
    }

    /// <summary>The card's peak rates, in operations a second.</summary>
    public (double Double, double Single) Rates(int multiprocessors, int megahertz)
    {
        double perUnit = 2e6 * megahertz * multiprocessors;
        return (perUnit * Double, perUnit * Single);
    }
}
