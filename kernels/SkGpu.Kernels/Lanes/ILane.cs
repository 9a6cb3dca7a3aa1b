namespace SkGpu.Kernels.Lanes;

/// <summary>
/// One or more doubles that are computed together. Formulas are written once against this, for processors and GPUs.
/// </summary>
internal interface ILane<T>
    where T : struct, ILane<T>
{
    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>The same value in every lane.</summary>
    static abstract T Of(double value);

    /// <summary>c + ab, fused where the hardware can.</summary>
    static abstract T Fma(T a, T b, T c);

    /// <summary>c − ab, fused where the hardware can.</summary>
    static abstract T Fnma(T a, T b, T c);

    static abstract T Abs(T x);

    static abstract T Sqrt(T x);

    /// <summary>Unspecified for NaN.</summary>
    static abstract T Min(T a, T b);

    /// <summary>Unspecified for NaN.</summary>
    static abstract T Max(T a, T b);

    /// <summary>A nearest whole number.</summary>
    static abstract T Round(T x);

    /// <summary>a &lt; b ? then : otherwise, lane by lane.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    static abstract bool AnyLess(T a, T b);

    /// <summary>x · 2ⁿ, for a whole n from −1022 to 1023.</summary>
    static abstract T Scale(T x, T n);

    /// <summary>2ˣ for x from −1022 to 1023: by <see cref="Elementary{T}.Exp2"/>, unless the lane has a faster way.</summary>
    static abstract T Exp2(T x);

    /// <summary>xᵖ for x ≥ 0: by <see cref="Elementary{T}.Power"/>, unless the lane has a way of its own.</summary>
    static virtual T Power(T x, double p) => Elementary<T>.Power(x, p);

    /// <summary>⌊log₂ x⌋ of a positive normal number.</summary>
    static abstract T Exponent(T x);

    /// <summary>x / 2^Exponent(x), in [1, 2).</summary>
    static abstract T Mantissa(T x);
}

/// <summary>A lane of one <typeparamref name="TElement"/>, as a GPU's thread has.</summary>
internal interface IScalar<T, TElement> : ILane<T>
    where T : struct, IScalar<T, TElement>
{
    static abstract T Wrap(TElement value);

    static abstract TElement Unwrap(T x);

    /// <summary>Rounds a factor of the single-precision product.</summary>
    static abstract float ToSingle(TElement value);
}

/// <summary>What a matrix product needs of a register of <typeparamref name="TElement"/>.</summary>
internal unsafe interface IRegister<T, TElement>
    where T : struct, IRegister<T, TElement>
    where TElement : unmanaged
{
    static abstract int Count { get; }

    static abstract T Load(TElement* source);

    static abstract T Broadcast(TElement* source);

    static abstract void Store(T value, TElement* target);

    /// <summary>c + ab.</summary>
    static abstract T Accumulate(T a, T b, T c);
}

/// <summary>A SIMD register of doubles on the host.</summary>
internal unsafe interface IVector<T> : ILane<T>, IRegister<T, double>
    where T : unmanaged, IVector<T>
{
    static abstract double Sum(T x);

    /// <summary>Rounds both to single precision, and stores one after the other.</summary>
    static abstract void StoreSingle(T first, T second, float* target);
}

/// <summary>
/// A SIMD register of floats on the host. Its exponents end at ±127, and <see cref="ILane{T}.Exp2"/> gives zero below that.
/// So it serves the families with no shape, which take no logarithm.
/// </summary>
internal interface ISingleVector<T> : ILane<T>, IRegister<T, float>
    where T : unmanaged, ISingleVector<T>;
