namespace Centile.Jobs;

/// <summary>So many units of each kind of work.</summary>
internal sealed class Workload
{
    private readonly Dictionary<WorkKind, double> units;

    public Workload(WorkKind kind, double count)
        : this(new() { [kind] = count }) { }

    private Workload(Dictionary<WorkKind, double> units) => this.units = units;

    public static Workload None { get; } = new([]);

    public IEnumerable<WorkKind> Kinds => units.Keys;

    public double this[WorkKind kind] => units.GetValueOrDefault(kind);

    public static Workload operator +(Workload one, Workload other) =>
        new(one.Kinds.Union(other.Kinds).ToDictionary(kind => kind, kind => one[kind] + other[kind]));

    /// <summary>No kind falls below zero.</summary>
    public static Workload operator -(Workload one, Workload other) =>
        new(one.Kinds.ToDictionary(kind => kind, kind => Math.Max(0, one[kind] - other[kind])));

    public static Workload operator *(double times, Workload work) =>
        new(work.Kinds.ToDictionary(kind => kind, kind => times * work[kind]));

    public static Workload Sum(IEnumerable<Workload> parts) => parts.Aggregate(None, (sum, part) => sum + part);
}
