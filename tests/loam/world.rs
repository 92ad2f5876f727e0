//! A headless app with hand-stepped time.

use std::time::{Duration, Instant};

use bevy::{
    ecs::{schedule::SingleThreadedExecutor, system::RunSystemOnce},
    prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_loam::{prelude::*, terrain::Ground};
use bevy_rapier3d::{prelude::*, rapier::dynamics::RigidBody as RawBody};

pub const GRAVITY: f32 = 9.81;

/// How the game has set Rapier up.
#[derive(Debug, Clone, Copy)]
pub enum Timestep {
    /// Rapier's default: variable, in `PostUpdate`.
    Default,
    /// 64 Hz in `FixedUpdate`, which is Bevy's default rate.
    Fixed,
    Interpolated,
    /// One step a frame however long, in two substeps.
    Unbounded,
}

pub const TIMESTEPS: [Timestep; 2] = [Timestep::Default, Timestep::Fixed];

pub fn soils() -> [(&'static str, Soil); 3] {
    [("sand", Soil::sand()), ("mud", Soil::mud()), ("snow", Soil::snow())]
}

#[track_caller]
pub fn assert_within(actual: f32, expected: f32, share: f32, what: &str) {
    let error = (actual - expected) / expected;
    println!("{what}: {actual} against {expected} ({:+.1}%)", 100.0 * error);
    assert!(error.abs() <= share, "{what}: {actual} is not within {share} of {expected}");
}

#[derive(Resource, Default)]
struct Heard(Vec<TerrainContact>);

#[derive(Deref, DerefMut)]
pub struct TestWorld {
    #[deref]
    app: App,
    fps: f32,
}

impl TestWorld {
    pub fn new(timestep: Timestep) -> Self {
        Self::with_assets(timestep, AssetPlugin::default())
    }

    pub fn with_assets(timestep: Timestep, assets: AssetPlugin) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, assets, TransformPlugin));
        Self::around(app, timestep)
    }

    /// Adds our plugins if they are missing, and then Rapier's.
    pub fn around(mut app: App, timestep: Timestep) -> Self {
        if !app.is_plugin_added::<TerrainPlugin>() {
            app.add_plugins(LoamPlugins);
        }
        let rapier = RapierPhysicsPlugin::<NoUserData>::default();
        let (mode, rapier) = match timestep {
            Timestep::Default => (TimestepMode::default(), rapier),
            Timestep::Fixed => {
                (TimestepMode::Fixed { dt: 1.0 / 64.0, substeps: 1 }, rapier.in_fixed_schedule())
            }
            Timestep::Interpolated => (
                TimestepMode::Interpolated { dt: 1.0 / 60.0, time_scale: 1.0, substeps: 1 },
                rapier,
            ),
            Timestep::Unbounded => {
                (TimestepMode::Variable { max_dt: 0.05, time_scale: 1.0, substeps: 2 }, rapier)
            }
        };
        app.insert_resource(mode).add_plugins(rapier).init_resource::<Heard>().add_systems(
            Last,
            |mut contacts: MessageReader<TerrainContact>, mut heard: ResMut<Heard>| {
                heard.0.extend(contacts.read().cloned());
            },
        );
        app.finish();
        app.cleanup();
        // Tests already run side by side, and handing systems to threads costs more than they do.
        for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        let mut world = Self { app, fps: 0.0 };
        world.set_fps(60.0);
        world.update();
        world
    }

    /// With 100 m of level ground.
    pub fn flat(timestep: Timestep, soil: Soil) -> Self {
        let mut world = Self::new(timestep);
        world.spawn((Terrain::flat(Vec2::splat(100.0)), soil));
        world
    }

    pub fn set_fps(&mut self, fps: f32) {
        self.fps = fps;
        self.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f32(
            1.0 / fps,
        )));
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    /// A dynamic body whose velocity and sleep can be read.
    pub fn body(&mut self, collider: Collider, mass: f32, at: Vec3) -> Entity {
        let readable = (Velocity::default(), Sleeping::default());
        let mass = ColliderMassProperties::Mass(mass);
        self.spawn((RigidBody::Dynamic, collider, mass, Transform::from_translation(at), readable))
    }

    pub fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world_mut().entity_mut(entity).insert(bundle);
    }

    pub fn get<C: Component + Clone>(&self, entity: Entity) -> C {
        self.world().get::<C>(entity).unwrap().clone()
    }

    pub fn position(&self, entity: Entity) -> Vec3 {
        self.get::<Transform>(entity).translation
    }

    pub fn raw_body(&mut self, entity: Entity) -> &mut RawBody {
        let handle = self.get::<RapierRigidBodyHandle>(entity).0;
        let world = self.app.world_mut();
        let bodies = world.query::<&mut RapierRigidBodySet>().single_mut(world).unwrap();
        &mut bodies.into_inner().bodies[handle]
    }

    pub fn run_for(&mut self, seconds: f32) {
        self.each_frame(seconds, |_, _| {});
    }

    /// Runs frames while other threads work, giving up after two minutes.
    #[track_caller]
    pub fn run_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed().as_secs() < 120, "it never happened");
            std::thread::sleep(Duration::from_millis(1));
            self.update();
        }
    }

    /// Calls `before` ahead of each frame, with the share of the time that it will complete.
    pub fn each_frame(&mut self, seconds: f32, mut before: impl FnMut(&mut Self, f32)) {
        let frames = (seconds * self.fps).round();
        for frame in 1..=frames as u32 {
            before(self, frame as f32 / frames);
            self.update();
        }
    }

    /// Raises the weight of `bodies` from nothing over three seconds.
    pub fn load_gently(&mut self, bodies: &[Entity]) {
        // Rapier does not wake a body when its weight changes.
        bodies.iter().for_each(|body| self.insert(*body, Sleeping::disabled()));
        self.each_frame(3.0, |world, done| {
            let eased = done * done * (3.0 - 2.0 * done);
            bodies.iter().for_each(|body| world.insert(*body, GravityScale(eased)));
        });
    }

    pub fn query<T: 'static>(
        &mut self,
        read: impl Fn(&TerrainQuery) -> T + Send + Sync + 'static,
    ) -> T {
        self.world_mut().run_system_once(move |terrain: TerrainQuery| read(&terrain)).unwrap()
    }

    pub fn rapier<T: 'static>(
        &mut self,
        read: impl Fn(&RapierContext) -> T + Send + Sync + 'static,
    ) -> T {
        self.world_mut()
            .run_system_once(move |rapier: ReadRapierContext| read(&rapier.single().unwrap()))
            .unwrap()
    }

    pub fn height(&mut self, x: f32, z: f32) -> f32 {
        self.heights([Vec2::new(x, z)])[0]
    }

    pub fn heights(&mut self, points: impl IntoIterator<Item = Vec2>) -> Vec<f32> {
        let points: Vec<_> = points.into_iter().collect();
        self.query(move |terrain| points.iter().map(|at| terrain.height_at(*at).unwrap()).collect())
    }

    /// The one terrain.
    pub fn terrain(&mut self) -> Entity {
        let world = self.world_mut();
        world.query_filtered::<Entity, With<Terrain>>().single(world).unwrap()
    }

    pub fn ground<T: 'static>(&mut self, read: fn(&Ground) -> T) -> T {
        let terrain = self.terrain();
        self.query(move |query| query.with_ground(terrain, read).unwrap())
    }

    /// The contacts announced since the last call.
    pub fn take_contacts(&mut self) -> Vec<TerrainContact> {
        std::mem::take(&mut self.world_mut().resource_mut::<Heard>().0)
    }
}

pub const WHEEL_RADIUS: f32 = 0.35;
pub const WHEEL_WIDTH: f32 = 0.08;

/// A smooth wheel on an axle along z.
pub fn wheel() -> Collider {
    let on_edge = Quat::from_rotation_x(std::f32::consts::FRAC_PI_2);
    Collider::compound(vec![(
        Vec3::ZERO,
        on_edge,
        Collider::cylinder(WHEEL_WIDTH / 2.0, WHEEL_RADIUS),
    )])
}

/// A frame on two free 2 kg wheels, facing +x, that cannot fall sideways.
pub struct Cart {
    pub frame: Entity,
    pub wheels: [Entity; 2],
}

impl Cart {
    /// `tracks` is the z of each wheel: equal for a bike, apart for each to cut its own rut.
    pub fn spawn(world: &mut TestWorld, mass: f32, at: Vec3, tracks: [f32; 2]) -> Self {
        let centre = at + Vec3::Y * WHEEL_RADIUS;
        let frame = world.body(Collider::cuboid(0.6, 0.02, 0.02), mass, centre);
        world.insert(frame, LockedAxes::ROTATION_LOCKED_X | LockedAxes::ROTATION_LOCKED_Y);
        let wheels =
            [Vec3::new(0.6, 0.0, tracks[0]), Vec3::new(-0.6, 0.0, tracks[1])].map(|axle| {
                let mut joint = RevoluteJointBuilder::new(Vec3::Z).local_anchor1(axle).build();
                joint.set_contacts_enabled(false);
                let wheel = world.body(wheel(), 2.0, centre + axle);
                world.insert(wheel, ImpulseJoint::new(frame, joint));
                wheel
            });
        Self { frame, wheels }
    }

    pub fn bodies(&self) -> [Entity; 3] {
        [self.frame, self.wheels[0], self.wheels[1]]
    }

    pub fn launch(&self, world: &mut TestWorld, speed: f32) {
        let linear = Vec3::X * speed;
        world.insert(self.frame, Velocity::linear(linear));
        for wheel in self.wheels {
            world.insert(wheel, Velocity { linear, angular: Vec3::NEG_Z * speed / WHEEL_RADIUS });
        }
    }

    /// How far each wheel's lowest point is below zero.
    pub fn sinkages(&self, world: &TestWorld) -> [f32; 2] {
        self.wheels.map(|wheel| WHEEL_RADIUS - world.position(wheel).y)
    }
}
