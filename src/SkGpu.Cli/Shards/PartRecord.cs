using System.Text.Json.Serialization;
using SkGpu.Cli.Output;

namespace SkGpu.Cli.Shards;

/// <summary>What a part says of itself.</summary>
internal sealed record PartRecord(JobIdentity Job, int Index, int Count, string Format)
{
    /// <summary>The format of the parts of a fit. Those of a table have the name of the table's format.</summary>
    public const string Model = "model";

    /// <summary>The rows of a table, or the likelihoods of a fit.</summary>
    public long Rows { get; init; }

    /// <summary>How many of a table's columns are results. They are the last.</summary>
    public int Results { get; init; }

    /// <summary>A sweep's highest row.</summary>
    public BestRow? Best { get; init; }

    /// <summary>In place of that, where it has several responses: the highest row of each.</summary>
    public BestRow[]? BestOfEach { get; init; }

    /// <summary>How a fit's data was read.</summary>
    public IReadOnlyList<string>? Notes { get; init; }

    public IReadOnlyList<string>? Warnings { get; init; }

    public string? Device { get; init; }

    /// <summary>The XXH128 of the part's content.</summary>
    public string? Checksum { get; init; }

    /// <summary>The length of that content.</summary>
    public long Bytes { get; init; }

    public PartRecord WithBest(BestRow[] rows) =>
        rows is [var only] ? this with { Best = only } : this with { BestOfEach = rows };

    public BestRow[] BestRows() => BestOfEach ?? (Best is null ? [] : [Best]);

    public bool IsOfSameJob(PartRecord other) => (Job.Digest, Count, Format) == (other.Job.Digest, other.Count, other.Format);
}

[JsonSerializable(typeof(PartRecord))]
[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
internal sealed partial class PartJson : JsonSerializerContext;
