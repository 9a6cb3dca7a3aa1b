using System.Runtime.InteropServices;
using ILGPU;
using SkGpu.Kernels.Devices;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>The CUDA driver of this test process: the machine's own where it has a card, and otherwise the double.</summary>
internal static partial class TestDriver
{
    public const string Library = "libcuda.so.1";

    private static readonly Lazy<nint> Loaded = new(Load);

    /// <summary>A real card, or the double's.</summary>
    public static DeviceEntry Card
    {
        get
        {
            if (!CudaDouble.GivesWayToCard)
                return Double;
            Skip.If(DeviceCatalogue.Cuda.Count == 0, "This test needs a CUDA card, or Linux.");
            return DeviceCatalogue.Cuda[0];
        }
    }

    /// <summary>For a test that only the double can run.</summary>
    public static DeviceEntry Double
    {
        get
        {
            Skip.If(CudaDouble.GivesWayToCard, "This test needs the CUDA double. On Linux, set SKGPU_CUDA_DOUBLE=1.");
            Assert.NotEqual(0, Loaded.Value);
            return DeviceCatalogue.Cuda[0];
        }
    }

    public static Ledger Ledger
    {
        get
        {
            Assert.Equal(0, cudaDoubleReport(out string json));
            return Ledger.Parse(json);
        }
    }

    /// <summary>The rules that have been broken so far. A real driver keeps no such list.</summary>
    public static string[] Violations => Loaded.IsValueCreated ? Ledger.Violations : [];

    /// <summary>A setting holds for the whole process, so only the tests of <see cref="DoubleTest"/> may change one.</summary>
    public static void Set(string name, string value) => Assert.Equal(0, cudaDoubleSet(name, value));

    // Once it is loaded, its name finds it too.
    private static nint Load()
    {
        nint library = NativeLibrary.Load(Path.Combine(CudaDouble.Folder, Library));
        NativeLibrary.SetDllImportResolver(typeof(Context).Assembly, (name, _, _) => name == "cuda" ? library : 0);
        return library;
    }

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int cudaDoubleSet(string name, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int cudaDoubleReport(out string json);
}
