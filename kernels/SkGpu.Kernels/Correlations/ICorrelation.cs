using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Correlations;

/// <summary>
/// A product correlation, as a function of h, the signed difference of one scaled input: z = s·x, with
/// s = <see cref="ScaleFactor"/> · θ^<see cref="ThetaPower"/>. A pair of points starts from a sum of 0 and a product of 1,
/// passes each input to <see cref="Include"/>, and ends with <see cref="Finish"/>, so that it costs one exponential.
/// </summary>
internal interface ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    static abstract double ScaleFactor { get; }

    static abstract double ThetaPower { get; }

    static abstract void Include(T h, TShape shape, ref T sum, ref T product);

    static abstract T Finish(T sum, T product);

    /// <summary>∂ ln R / ∂h. Always finite; at h = 0 it is zero.</summary>
    static abstract T LogGradient(T h, TShape shape);

    /// <summary>∂ ln R / ∂shape at fixed h, or zero for a family with no shape.</summary>
    static abstract T LogShapeGradient(T h, TShape shape);
}

/// <summary>The numbers of <see cref="FamilyTraits.ShapeTable"/>, wherever they are stored.</summary>
internal interface IShape
{
    double At(int index);
}

/// <summary>Builds something that is compiled for one family.</summary>
internal interface IFamilyVisitor<T, TShape, out TResult>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    TResult Visit<TFamily>()
        where TFamily : struct, ICorrelation<T, TShape>;
}
