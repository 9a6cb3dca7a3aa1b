using System.Text.Json;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Correlations;

/// <summary>
/// All that other code may ask about a family. It shares a file with the family's <see cref="ICorrelation{T, TShape}"/>.
/// </summary>
internal abstract class FamilyTraits
{
    public Family Family { get; init; }

    /// <summary>As the command and the model file spell it: <c>power-exponential</c>.</summary>
    public string Name => JsonNamingPolicy.KebabCaseLower.ConvertName(Family.ToString());

    /// <summary>Null for a family with no shape parameter.</summary>
    public virtual ShapeRange? Shape => null;

    /// <summary>Whether R(a + b) = R(a)R(b) for positive a and b, so that points along one input form a Markov chain.</summary>
    public virtual bool IsMarkov => false;

    /// <summary>Whether R is zero from a scaled distance of 1 on.</summary>
    public virtual bool IsCompact => false;

    /// <summary>
    /// The derivatives of its taper: 4, or 2 where R has no more than that. A taper must be as smooth as the family, and a
    /// smoother one falls sooner within its range.
    /// </summary>
    public virtual int TaperDerivatives => 4;

    /// <summary>Its formulas one number at a time, and the conversion between θ and the scale.</summary>
    public ScalarCorrelation Scalar => field ??= Accept(ScalarCorrelation.Factory);

    /// <summary>Whether the surface has a derivative, for which R needs two. A null shape is one that is still free.</summary>
    public abstract bool IsDifferentiable(double? shape);

    /// <summary>Hands the family's struct to code that is compiled for it.</summary>
    public abstract TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor)
        where T : struct, ILane<T>
        where TShape : struct, IShape;

    /// <summary>What the family's formulas read through <see cref="IShape"/>.</summary>
    public virtual double[] ShapeTable(double shape) => [shape];

    /// <summary>Roughly the floating-point operations that one input adds to a correlation.</summary>
    public virtual double OperationsPerInput(double[] shapeTable) => 10;

    /// <summary>R, R′ and R″ at a signed, scaled distance, where the family <see cref="IsDifferentiable"/>.</summary>
    public (double Value, double Gradient, double Curvature) Derivatives(double h, double shape, double[] shapeTable)
    {
        double value = Scalar.Between([h], [0], shapeTable);
        double logGradient = Scalar.LogGradient(h, shapeTable);
        return (value, value * logGradient, Curvature(new(h, value, logGradient, shape, shapeTable)));
    }

    /// <summary>R″. A differentiable family overrides it.</summary>
    protected virtual double Curvature(in CorrelationAt at) =>
        throw new InvalidOperationException($"The {Name} family has no second derivative.");
}

/// <summary>R and ∂ ln R / ∂h at one signed, scaled distance h.</summary>
internal readonly record struct CorrelationAt(double H, double Value, double LogGradient, double Shape, double[] ShapeTable);
