using System.Reflection;

namespace SkGpu.Kernels.Correlations;

/// <summary>Finds the traits of a <see cref="Family"/>. Each is built when it is first asked for.</summary>
internal static class Families
{
    private static readonly FamilyTraits?[] Known = new FamilyTraits?[Enum.GetValuesAsUnderlyingType<Family>().Length];

    public static int Count => Known.Length;

    public static IEnumerable<FamilyTraits> All => Enum.GetValues<Family>().Select(Traits);

    /// <summary>By the name of its member of <see cref="Family"/>, such as "Matern52".</summary>
    public static FamilyTraits Named(string member) => Enum.Parse<Family>(member).Traits();

    public static FamilyTraits Traits(this Family family) => Known[(int)family] ??= Create(family);

    public static bool HasShape(this Family family) => family.Traits().Shape is not null;

    /// <inheritdoc cref="FamilyTraits.ShapeTable"/>
    public static double[] ShapeTable(this Family family, double shape) => family.Traits().ShapeTable(shape);

    /// <inheritdoc cref="FamilyTraits.Scalar"/>
    public static ScalarCorrelation Scalar(this Family family) => family.Traits().Scalar;

    private static FamilyTraits Create(Family family)
    {
        TraitsAttribute traits = typeof(Family).GetField(family.ToString())!.GetCustomAttribute<TraitsAttribute>()
            ?? throw new InvalidOperationException($"The member {family} of Family needs a [Traits<…>] attribute.");
        return traits.Create(family);
    }
}

[AttributeUsage(AttributeTargets.Field)]
internal abstract class TraitsAttribute : Attribute
{
    public abstract FamilyTraits Create(Family family);
}

/// <summary>Ties a member of <see cref="Family"/> to its class, so that one line registers a family.</summary>
[AttributeUsage(AttributeTargets.Field)]
internal sealed class TraitsAttribute<TTraits> : TraitsAttribute
    where TTraits : FamilyTraits, new()
{
    public override FamilyTraits Create(Family family) => new TTraits { Family = family };
}
