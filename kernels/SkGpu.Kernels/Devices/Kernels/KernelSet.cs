using System.Reflection;
using ILGPU.Backends.EntryPoints;
using ILGPU.Runtime;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using SingleKernel = SkGpu.Kernels.Devices.DeviceKernel<SkGpu.Kernels.Devices.CorrelateArguments<float>>;

namespace SkGpu.Kernels.Devices;

/// <summary>A kernel's static method, and the threads in each of its groups.</summary>
internal abstract class DeviceKernel(MethodInfo method, int threads)
{
    public EntryPointDescription EntryPoint => EntryPointDescription.FromExplicitlyGroupedKernel(method);

    public int Threads { get; } = threads;

    /// <summary>
    /// Tells the compiler the group's size, so that it takes no more registers than a group can have. Asked for no number of
    /// groups on a multiprocessor, NVIDIA's assembler spills registers to fit one more.
    /// </summary>
    public KernelSpecialization Specialization => new(Threads, minNumGroupsPerMultiprocessor: 2);
}

/// <summary>
/// A long job is cut into several launches, so a kernel's first argument is the number of its launch's first group.
/// </summary>
internal sealed class DeviceKernel<TArguments>(Action<int, TArguments> entry, int threads) : DeviceKernel(entry.Method, threads)
    where TArguments : struct;

/// <summary>The kernels that are compiled for each family.</summary>
internal sealed record FamilyKernels(
    DeviceKernel<CorrelateArguments<double>> Correlate, DeviceKernel<AssemblyArguments> Assemble,
    DeviceKernel<GradientArguments> SumGradients, DeviceKernel<NeighbourhoodArguments> Regress);

/// <summary>Every kernel, at one tile shape. A device compiles each when it is first launched.</summary>
internal sealed class KernelSet
{
    private readonly FamilyKernels[] families;
    private readonly Dictionary<Family, SingleKernel> singles;

    private KernelSet(
        IFamilyVisitor<Scalar, ViewShape, FamilyKernels> inDoubles,
        IFamilyVisitor<SingleScalar, ViewShape, SingleKernel> inFloats)
    {
        families = [.. Families.All.Select(family => family.Accept(inDoubles))];
        singles = Families.All.Where(family => family.Shape is null)
            .ToDictionary(family => family.Family, family => family.Accept(inFloats));
    }

    public required TileShape Shape { get; init; }

    public required DeviceKernel<EncodeArguments> Encode { get; init; }

    public required DeviceKernel<RoundArguments> Round { get; init; }

    public required DeviceKernel<MseArguments<double>> Whiten { get; init; }

    public required DeviceKernel<MseArguments<float>> WhitenSingle { get; init; }

    public required DeviceKernel<FinishArguments> Finish { get; init; }

    public required DeviceKernel<ReduceArguments> SumRows { get; init; }

    public required DeviceKernel<ReduceArguments> FindLeast { get; init; }

    public required DeviceKernel<AssemblyArguments> Place { get; init; }

    public required DeviceKernel<FactorArguments> FactorDiagonal { get; init; }

    public required DeviceKernel<FactorArguments> SolvePanel { get; init; }

    public required DeviceKernel<FactorArguments> UpdateTiles { get; init; }

    public required DeviceKernel<ProjectionArguments> Project { get; init; }

    public IEnumerable<DeviceKernel> All =>
        [Encode, Whiten, WhitenSingle, Finish, SumRows, FindLeast, Place, FactorDiagonal, SolvePanel, UpdateTiles, Project,
            Round, .. singles.Values,
            .. families.SelectMany(of => (DeviceKernel[])[of.Correlate, of.Assemble, of.SumGradients, of.Regress])];

    public FamilyKernels this[Family family] => families[(int)family];

    /// <summary>For a family with no shape.</summary>
    public SingleKernel CorrelateSingle(Family family) => singles[family];

    public static KernelSet Of<TTiles>()
        where TTiles : struct, ITiles => new(new Visitor<TTiles>(), new SingleVisitor<TTiles>())
        {
            Shape = TTiles.Shape,
            Encode = new(EncodeKernel.Encode, Math.Min(TTiles.Shape.Threads, TTiles.Shape.Rows)),
            Round = new(RoundKernel.Round, Math.Min(TTiles.Shape.Threads, TTiles.Shape.Rows)),
            Whiten = new(MseKernel.Whiten<double, FromDouble, TTiles>, TTiles.Shape.Threads),
            WhitenSingle = new(MseKernel.Whiten<float, FromSingle, TTiles>, TTiles.Shape.Threads),
            Finish = new(FinishKernel.Finish, Math.Min(TTiles.Shape.Threads, TTiles.Shape.Rows)),
            SumRows = new(ReduceKernel.SumRows<TTiles>, TTiles.Shape.Threads),
            FindLeast = new(ReduceKernel.FindLeast<TTiles>, TTiles.Shape.Threads),
            Place = new(AssemblyKernel.Place, TTiles.Shape.OfFactor.Threads),
            FactorDiagonal = new(FactorKernel.FactorDiagonal, TTiles.Shape.OfFactor.Threads),
            SolvePanel = new(FactorKernel.SolvePanel<TTiles>, TTiles.Shape.OfFactor.Threads),
            UpdateTiles = new(FactorKernel.UpdateTiles<TTiles>, TTiles.Shape.OfFactor.Threads),
            Project = new(ProjectionKernel.Project<TTiles>, TTiles.Shape.OfFactor.Threads),
        };

    private sealed class SingleVisitor<TTiles> : IFamilyVisitor<SingleScalar, ViewShape, SingleKernel>
        where TTiles : struct, ITiles
    {
        public SingleKernel Visit<TFamily>()
            where TFamily : struct, ICorrelation<SingleScalar, ViewShape> =>
            new(CorrelateKernel.CorrelateSingle<TFamily, TTiles>, TTiles.Shape.Threads);
    }

    private sealed class Visitor<TTiles> : IFamilyVisitor<Scalar, ViewShape, FamilyKernels>
        where TTiles : struct, ITiles
    {
        public FamilyKernels Visit<TFamily>()
            where TFamily : struct, ICorrelation<Scalar, ViewShape> => new(
                new(CorrelateKernel.Correlate<TFamily, TTiles>, TTiles.Shape.Threads),
                new(AssemblyKernel.Assemble<TFamily>, TTiles.Shape.OfFactor.Threads),
                new(GradientKernel.SumGradients<TFamily, TTiles>, TTiles.Shape.OfFactor.Threads),
                new(NeighbourhoodKernel.Regress<TFamily>, Math.Min(TTiles.Shape.Threads, NeighbourhoodKernel.MostThreads)));
    }
}
