using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using SkGpu.Kernels;

namespace SkGpu.Cli.Shards;

/// <summary>
/// Likelihoods and gradients, by a hash of their data and parameters. No result of a backend depends on the rest of its batch,
/// so a fit that finds its answers here takes the very steps of one that computes them.
/// </summary>
internal sealed class LikelihoodMemo : ILikelihoodStore
{
    private static readonly FieldInfo[] Fields =
    [
        .. typeof(LikelihoodProblem).GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            .OrderBy(field => field.Name, StringComparer.Ordinal),
    ];

    private readonly ConcurrentDictionary<UInt128, (LikelihoodTerms Terms, double[] Gradient)> known = [];
    private readonly ConditionalWeakTable<LikelihoodProblem, XxHash128> problems = [];
    private long asked, computed;

    private enum Request : byte { Value, Gradient, GradientWithShape }

    public int Count => known.Count;

    /// <summary>How many answers were wanted.</summary>
    public long Asked => asked;

    /// <summary>How many of them were not known.</summary>
    public long Computed => computed;

    public void Evaluate(IBackend backend, LikelihoodProblem problem, ReadOnlySpan<double> parameters,
        Span<LikelihoodTerms> results, CancellationToken cancellation)
    {
        int width = problem.ParameterCount;
        var keys = new UInt128[results.Length];
        for (int row = 0; row < keys.Length; row++)
            keys[row] = Key(problem, parameters.Slice(row * width, width), Request.Value);
        int[] unknown = Unknown(keys);
        var (rows, terms) = (new double[unknown.Length * width], new LikelihoodTerms[unknown.Length]);
        for (int i = 0; i < unknown.Length; i++)
            parameters.Slice(unknown[i] * width, width).CopyTo(rows.AsSpan(i * width));
        if (unknown.Length > 0)
            backend.Evaluate(problem, rows, terms, cancellation);
        for (int i = 0; i < unknown.Length; i++)
            known[keys[unknown[i]]] = (terms[i], []);
        for (int row = 0; row < keys.Length; row++)
            results[row] = known[keys[row]].Terms;
    }

    public void Differentiate(IBackend backend, IReadOnlyList<GradientTask> tasks, CancellationToken cancellation)
    {
        UInt128[] keys = [.. tasks.Select(task =>
            Key(task.Problem, task.Parameters, task.NeedsShapeGradient ? Request.GradientWithShape : Request.Gradient))];
        int[] unknown = Unknown(keys);
        if (unknown.Length > 0)
            backend.Differentiate([.. unknown.Select(i => tasks[i])], cancellation);
        foreach (int i in unknown)
            known[keys[i]] = (tasks[i].Terms, [.. tasks[i].Gradient]);
        for (int i = 0; i < keys.Length; i++)
        {
            (tasks[i].Terms, double[] gradient) = known[keys[i]];
            gradient.CopyTo(tasks[i].Gradient, 0);
        }
    }

    /// <summary>In the order of the keys, so that a shard always writes the same bytes.</summary>
    public void Write(BinaryWriter writer)
    {
        foreach ((UInt128 key, (LikelihoodTerms terms, double[] gradient)) in known.OrderBy(entry => entry.Key))
        {
            writer.Write(MemoryMarshal.AsBytes([key]));
            writer.Write(MemoryMarshal.AsBytes([terms]));
            writer.Write((ushort)gradient.Length);
            writer.Write(MemoryMarshal.AsBytes(gradient.AsSpan()));
        }
    }

    /// <summary>Adds what <see cref="Write"/> wrote.</summary>
    public void Read(BinaryReader reader, long count)
    {
        T[] Next<T>(int length)
            where T : struct
        {
            var values = new T[length];
            reader.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }
        for (long i = 0; i < count; i++)
            known.TryAdd(Next<UInt128>(1)[0], (Next<LikelihoodTerms>(1)[0], Next<double>(reader.ReadUInt16())));
    }

    /// <summary>Of every field that the problem has, so that a new one cannot be left out.</summary>
    private static XxHash128 Hash(LikelihoodProblem problem)
    {
        var hash = new XxHash128();
        foreach (FieldInfo field in Fields)
        {
            object? value = field.GetValue(problem);
            string text = value switch
            {
                double[] values => $"{values.Length} numbers",
                null or Enum or bool or int or long or double => FormattableString.Invariant($"{value}"),
                _ => throw new InvalidOperationException($"A likelihood's key cannot take {field.Name}."),
            };
            hash.Append(Encoding.UTF8.GetBytes($"{field.Name}={text};"));

            // The bytes of a noise matrix can be too many for one span.
            double[] numbers = value as double[] ?? [];
            for (int at = 0; at < numbers.Length; at += 1 << 20)
                hash.Append(MemoryMarshal.AsBytes(numbers.AsSpan(at, Math.Min(1 << 20, numbers.Length - at))));
        }
        return hash;
    }

    private UInt128 Key(LikelihoodProblem problem, ReadOnlySpan<double> parameters, Request request)
    {
        XxHash128 hash = problems.GetValue(problem, Hash).Clone();
        hash.Append(MemoryMarshal.AsBytes(parameters));
        hash.Append([(byte)request]);
        return hash.GetCurrentHashAsUInt128();
    }

    private int[] Unknown(UInt128[] keys)
    {
        int[] unknown = [.. Enumerable.Range(0, keys.Length).Where(i => !known.ContainsKey(keys[i]))];
        Interlocked.Add(ref asked, keys.Length);
        Interlocked.Add(ref computed, unknown.Length);
        return unknown;
    }
}
