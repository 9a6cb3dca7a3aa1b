namespace SkGpu.Structure;

/// <summary>From a parameter's value to the coordinate in which it is searched.</summary>
internal enum Transform { Logarithm, Identity }

/// <summary>A plausible coordinate to start from.</summary>
/// <param name="own">A uniform number of this parameter's own.</param>
/// <param name="common">A uniform number that all parameters of one start share.</param>
internal delegate double StartRule(double own, double common);

/// <summary>A parameter that is estimated. Its bounds and starts are in its coordinate.</summary>
internal sealed record FreeParameter(Parameter Name, Transform Transform, double Lower, double Upper, StartRule Start)
{
    public ParameterKind Kind => Name.Kind;

    /// <summary>One that is searched by its logarithm, between two positive values.</summary>
    public static FreeParameter Positive(Parameter name, double smallest, double largest, StartRule start) =>
        new(name, Transform.Logarithm, Math.Log(smallest), Math.Log(largest), start);

    public double ToValue(double coordinate) => Transform == Transform.Logarithm ? Math.Exp(coordinate) : coordinate;

    /// <summary>The nearest within the bounds.</summary>
    public double ToCoordinate(double value) => Clamp(Transform == Transform.Logarithm ? Math.Log(value) : value);

    public double Clamp(double coordinate) => Math.Clamp(coordinate, Lower, Upper);
}
