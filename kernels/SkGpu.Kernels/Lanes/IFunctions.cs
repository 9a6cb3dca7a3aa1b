using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Lanes;

/// <summary>Where a formula that the host and the devices share gets its exponential and logarithm.</summary>
internal interface IFunctions<T>
{
    static abstract T Exp(T x);

    static abstract T Log(T x);
}

/// <summary>Those of .NET, for the host.</summary>
internal readonly struct HostFunctions : IFunctions<Scalar>, IFunctions<Lane256>
{
    [MethodImpl(AggressiveInlining)] public static Scalar Exp(Scalar x) => new(Math.Exp(x.Value));
    [MethodImpl(AggressiveInlining)] public static Scalar Log(Scalar x) => new(Math.Log(x.Value));
    [MethodImpl(AggressiveInlining)] public static Lane256 Exp(Lane256 x) => new(Vector256.Exp(x.Value));
    [MethodImpl(AggressiveInlining)] public static Lane256 Log(Lane256 x) => new(Vector256.Log(x.Value));
}

/// <summary>Our own, which compile for every device.</summary>
internal readonly struct DeviceFunctions : IFunctions<Scalar>
{
    public static Scalar Exp(Scalar x) => Elementary<Scalar>.Exp(x);

    public static Scalar Log(Scalar x) => Elementary<Scalar>.Log(x);
}
