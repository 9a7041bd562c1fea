"""The same method in legacy FEniCS (Debian's python3-dolfin), on a mesh of ours, as the peer for our speed.

usage: peer.py flap|ethier-steinman MESH.h5 STEP END
Prints the goal and the seconds of each stage as JSON. Constant matrices are assembled and factorised once, histories stay
in memory, and a short run comes first so that compiling the forms is not timed.
"""
import json
import sys
import time

import h5py
import numpy
from dolfin import *  # noqa: F403

set_log_level(40)
parameters["form_compiler"]["cpp_optimize_flags"] = "-O3 -march=native"
WALL, TOP, INLET, OUTLET = 1, 2, 3, 4


def read_mesh(path: str) -> Mesh:
    with h5py.File(path) as file:
        x, cells = file["mesh/vertices"][:], file["mesh/cells"][:]
    mesh, editor, dim = Mesh(), MeshEditor(), x.shape[1]
    editor.open(mesh, "triangle" if dim == 2 else "tetrahedron", dim, dim)
    editor.init_vertices(len(x))
    editor.init_cells(len(cells))
    for i, vertex in enumerate(x):
        editor.add_vertex(i, vertex)
    for i, cell in enumerate(cells):
        editor.add_cell(i, cell.astype(numpy.uintp))
    editor.close()
    return mesh


class Flow:
    def __init__(self, name: str, mesh: Mesh) -> None:
        self.mesh, self.n, self.flap = mesh, FacetNormal(mesh), name == "flap"
        self.V, self.Q = VectorFunctionSpace(mesh, "P", 2), FunctionSpace(mesh, "P", 1)
        self.tags = MeshFunction("size_t", mesh, mesh.topology().dim() - 1, 0)
        places = {WALL: "true"}
        if self.flap:
            places.update({TOP: "near(x[1], 0.6, 1e-9)", INLET: "x[0] < 1e-9", OUTLET: "x[0] > 4 - 1e-9"})
        for tag, where in places.items():
            CompiledSubDomain("on_boundary && " + where).mark(self.tags, tag)
        self.ds = Measure("ds", domain=mesh, subdomain_data=self.tags)
        self.open = self.ds(INLET) + self.ds(OUTLET)
        self.nu = Constant(0.002 if self.flap else 0.2)
        term = "-a*(exp(a*x[%d])*sin(a*x[%d] + 2*a*x[%d]) + exp(a*x[%d])*cos(a*x[%d] + 2*a*x[%d]))*exp(-0.8*a*a*t)"
        exact = [term % (i, (i + 1) % 3, (i + 2) % 3, (i + 2) % 3, i, (i + 1) % 3) for i in range(3)]
        self.g = Constant((0, 0)) if self.flap else Expression(exact, a=pi / 4, t=0, degree=2)

    def walls(self, space: FunctionSpace) -> list:
        return [DirichletBC(space, self.g, self.tags, tag) for tag in ((WALL, TOP) if self.flap else (WALL,))]

    def goal(self, u):
        if self.flap:
            return self.nu * (u[0].dx(1) + u[1].dx(0)) * self.ds(TOP)
        x = SpatialCoordinate(self.mesh)
        return u[0] * cos(pi * x[0] / 2) * cos(pi * x[1] / 2) * cos(pi * x[2] / 2) * dx(degree=6)

    def viscous(self, u, v):
        return 2 * self.nu * inner(sym(grad(u)), grad(v)) * dx - self.nu * dot(v, grad(u).T * self.n) * self.open

    def pressure(self, p, v):
        return p * dot(v, self.n) * self.open - p * div(v) * dx


def solver_for(flow: Flow, matrix: Matrix, method: str, preconditioner: str):
    if flow.flap:
        return LUSolver(matrix, "umfpack")
    solver = PETScKrylovSolver(method, preconditioner)
    solver.set_operator(matrix)
    solver.parameters.update({"nonzero_initial_guess": True, "relative_tolerance": 1e-8})
    return solver


def primal(flow: Flow, k: float, steps: int) -> tuple:
    V, Q = flow.V, flow.Q
    u, v, p, q = TrialFunction(V), TestFunction(V), TrialFunction(Q), TestFunction(Q)
    flow.g.t = 0
    U, tentative = interpolate(flow.g, V), interpolate(flow.g, V).vector()
    P = (interpolate(Expression("1 - x[0]/4", degree=1), Q) if flow.flap else project(-dot(U, U) / 2, Q, solver_type="cg")).vector()
    M, A, G, K, B, C = map(assemble, (dot(u, v) * dx, flow.viscous(u, v), flow.pressure(p, v), dot(grad(p), grad(q)) * dx,
                                      div(u) * q * dx, dot(grad(p), v) * dx))
    walls = flow.walls(V)
    ends = [DirichletBC(Q, value, flow.tags, tag) for value, tag in ((1, INLET), (0, OUTLET)) if flow.flap]
    explicit, matrices = M * (1 / k) - A * 0.5, (M * (1 / k) + A * 0.5, K.copy(), M.copy())
    for matrix, conditions in zip(matrices, (walls, ends, walls)):
        for condition in conditions:
            condition.apply(matrix)
    solvers = [solver_for(flow, *choice) for choice in zip(matrices, ("bicgstab", "cg", "bicgstab"), ("sor", "hypre_amg", "sor"))]
    convection, weight = Form(dot(grad(U) * U, v) * dx), assemble(flow.goal(v))
    history, goal = [(U.vector().copy(), P.copy())], 0.0

    def solve(stage: int, x: Vector, b: Vector, conditions: list) -> None:
        for condition in conditions:
            condition.apply(b)
        if stage == 1 and not conditions:
            b -= b.sum() / b.size()
        solvers[stage].solve(x, b)

    for n in range(1, steps + 1):
        flow.g.t = n * k
        u_old, p_old = history[-1]
        solve(0, tentative, explicit * u_old - G * p_old - assemble(convection), walls)
        solve(1, P, K * p_old - B * tentative * (1 / k), ends)
        solve(2, U.vector(), M * tentative - C * (P - p_old) * k, walls)
        history.append((U.vector().copy(), P.copy()))
        goal += k * weight.inner(u_old + U.vector()) / 2
    return (goal if flow.flap else weight.inner(U.vector())), history


def dual(flow: Flow, k: float, history: list) -> list:
    W = FunctionSpace(flow.mesh, flow.V.ufl_element() * flow.Q.ufl_element())
    (z, y), (v, q), U, Z = TrialFunctions(W), TestFunctions(W), Function(flow.V), Function(W)
    left = Form((dot(z, v / Constant(k) + grad(v) * U + grad(U) * v) + y * div(v) - q * div(z)) * dx + flow.viscous(v, z))
    right = Form(dot(split(Z)[0], v / Constant(k)) * dx + flow.goal(v))
    matrix, solver, walls, backward = PETScMatrix(), PETScLUSolver("umfpack"), flow.walls(W.sub(0)), [Z.copy(True)]
    for velocity, _ in history[:0:-1]:
        U.vector()[:] = velocity
        assemble(left, tensor=matrix)
        b = assemble(right)
        for wall in walls:
            wall.apply(matrix, b)
        solver.set_operator(matrix)
        solver.solve(Z.vector(), b)
        backward.append(Z.copy(True))
    return backward[::-1]


def estimate(flow: Flow, k: float, history: list, duals: list) -> dict:
    mesh, n, W = flow.mesh, flow.n, duals[0].function_space()
    (U0, U1), (P0, P1), (mean, change) = [(Function(space), Function(space)) for space in (flow.V, flow.Q, W)]
    Ez, Ey = Function(VectorFunctionSpace(mesh, "P", 3)), Function(FunctionSpace(mesh, "P", 2))
    U, P, rate, (z, y) = (U0 + U1) / 2, (P0 + P1) / 2, (U1 - U0) / Constant(k), split(mean)
    cell, stress = TestFunction(FunctionSpace(mesh, "DG", 0)), 2 * flow.nu * sym(grad(U)) - P * Identity(2)
    parts = [Form(cell * dot(Ez - z, rate + grad(U) * U - div(stress)) * dx), Form(avg(cell) * dot(avg(Ez - z), jump(stress, n)) * dS),
             Form(cell * dot(Ez - z, flow.nu * grad(U) * n) * flow.open), Form(cell * (Ey - y) * div(U) * dx)]

    def residual(u, p, v, q) -> Form:
        return Form((dot(v, rate + grad(u) * u) + q * div(u)) * dx + flow.viscous(u, v) + flow.pressure(p, v))

    in_time, splitting, walls = residual(U1, P1, *split(change)), residual(U, P, z, y), flow.walls(Ez.function_space())
    E_h = E_k = eta_c = 0.0
    for i in range(1, len(history)):
        for function, values in zip((U0, P0, U1, P1), history[i - 1] + history[i]):
            function.vector()[:] = values
        mean.vector()[:] = (duals[i - 1].vector() + duals[i].vector()) * 0.5
        change.vector()[:] = duals[i].vector() - duals[i - 1].vector()
        for higher, lower in zip((Ez, Ey), mean.split(True)):
            higher.extrapolate(lower)
        for wall in walls:
            wall.apply(Ez.vector())
        E_h += k * sum(assemble(part).norm("l1") for part in parts)
        E_k += k * abs(assemble(in_time)) / 2
        eta_c -= k * assemble(splitting)
    return {"E_h": E_h, "E_k": E_k, "eta_c": eta_c}


def timed(times: dict, stage, *arguments):
    started = time.perf_counter()
    result = stage(*arguments)
    times[stage.__name__] = time.perf_counter() - started
    return result


def main(name: str, path: str, step: str, end: str) -> None:
    flow, k, result = Flow(name, read_mesh(path)), float(step), {}
    for steps in (1, round(float(end) / k)):
        result["goal"], history = timed(result, primal, flow, k, steps)
        if flow.flap:
            result.update(timed(result, estimate, flow, k, history, timed(result, dual, flow, k, history)))
    print(json.dumps(result))


main(*sys.argv[1:])
