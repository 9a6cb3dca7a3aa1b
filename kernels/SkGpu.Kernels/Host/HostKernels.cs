using System.Runtime.Intrinsics.X86;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Host;

/// <summary>The host's hot loops at one vector width.</summary>
internal abstract class HostKernels(int bits, TileKernels tiles)
{
    private readonly PairKernels?[] families = new PairKernels?[Families.Count];

    /// <summary>
    /// The widest that this processor runs. The runtime advises against AVX-512 where it lowers the clock,
    /// but loops this dense in multiplications still gain from it there.
    /// </summary>
    public static HostKernels Widest { get; } = OfWidth(Widths[0]);

    /// <summary>The widths in bits that this processor runs, widest first.</summary>
    public static int[] Widths =>
        Avx512F.IsSupported ? [512, 256, 128] : Avx2.IsSupported && Fma.IsSupported ? [256, 128] : [128];

    public int Bits { get; } = bits;

    public TileKernels Tiles { get; } = tiles;

    /// <summary>The loops of the taper, on coordinates in units of its range.</summary>
    public abstract PairKernels Taper { get; }

    public static HostKernels OfWidth(int bits) => bits switch
    {
        512 => new Of<Lane512, Single512>(bits),
        256 => new Of<Lane256, Single256>(bits),
        _ => new Of<Lane128, Single128>(bits),
    };

    public PairKernels Pairs(Family family) => families[(int)family] ??= Create(family);

    /// <summary>For a model that has a <see cref="PredictionModel.Rounded"/> design.</summary>
    public abstract SingleCorrelator OpenSingle(PredictionModel model);

    protected abstract PairKernels Create(Family family);

    private sealed class Of<T, TSingle>(int bits)
        : HostKernels(bits, new TileKernels<T, TSingle>()), IFamilyVisitor<T, PointerShape, PairKernels>
        where T : unmanaged, IVector<T>
        where TSingle : unmanaged, ISingleVector<TSingle>
    {
        public override PairKernels Taper => field ??= Visit<Wendland<T, PointerShape>>();

        public PairKernels Visit<TFamily>()
            where TFamily : struct, ICorrelation<T, PointerShape> => new PairKernels<T, TFamily>();

        public override SingleCorrelator OpenSingle(PredictionModel model) =>
            model.Function.Family.Traits().Accept(new SingleFactory<TSingle>(model));

        protected override PairKernels Create(Family family) => family.Traits().Accept(this);
    }

    private sealed class SingleFactory<T>(PredictionModel model) : IFamilyVisitor<T, PointerShape, SingleCorrelator>
        where T : unmanaged, ISingleVector<T>
    {
        public SingleCorrelator Visit<TFamily>()
            where TFamily : struct, ICorrelation<T, PointerShape> => new SingleCorrelator<T, TFamily>(model);
    }
}
