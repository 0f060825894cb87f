-- A store of schema 0009. Never edit it: later versions must open it as it is.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0009');
CREATE TABLE branches (
	design_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	revision_id INTEGER NOT NULL, 
	PRIMARY KEY (design_id, name), 
	FOREIGN KEY(design_id) REFERENCES designs (id), 
	FOREIGN KEY(revision_id) REFERENCES revisions (id)
);
INSERT INTO "branches" VALUES(1,'main',2);
INSERT INTO "branches" VALUES(2,'main',3);
INSERT INTO "branches" VALUES(3,'main',4);
INSERT INTO "branches" VALUES(4,'main',5);
INSERT INTO "branches" VALUES(5,'main',6);
INSERT INTO "branches" VALUES(6,'trial',8);
INSERT INTO "branches" VALUES(6,'main',10);
INSERT INTO "branches" VALUES(7,'main',11);
INSERT INTO "branches" VALUES(8,'main',12);
INSERT INTO "branches" VALUES(9,'main',13);
CREATE TABLE common_cause_fields (
	common_cause_id INTEGER NOT NULL,
	name TEXT NOT NULL,
	expression TEXT NOT NULL,
	value DOUBLE,
	PRIMARY KEY (common_cause_id, name),
	FOREIGN KEY(common_cause_id) REFERENCES common_causes (id)
)
 WITHOUT ROWID

;
INSERT INTO "common_cause_fields" VALUES(1,'beta','0.1',0.1);
INSERT INTO "common_cause_fields" VALUES(1,'members.1','a',NULL);
CREATE TABLE common_causes (
	id INTEGER NOT NULL,
	design_id INTEGER NOT NULL,
	name TEXT NOT NULL,
	first_revision INTEGER NOT NULL,
	last_revision INTEGER,
	model TEXT,
	description TEXT, line INTEGER DEFAULT '1' NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "common_causes" VALUES(1,4,'c',1,NULL,'beta',NULL,1);
CREATE TABLE components (
	id INTEGER NOT NULL,
	design_id INTEGER NOT NULL,
	name TEXT NOT NULL,
	first_revision INTEGER NOT NULL,
	last_revision INTEGER,
	life TEXT,
	part TEXT,
	description TEXT, line INTEGER DEFAULT '1' NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "components" VALUES(1,1,'a',1,1,NULL,'P-1','Pump',1);
INSERT INTO "components" VALUES(2,1,'b',1,1,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(3,1,'a',2,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(4,1,'c',2,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(5,2,'a',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(6,2,'b',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(7,2,'c',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(8,3,'a',1,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(9,3,'b',1,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(10,3,'g',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(11,4,'a',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(12,5,'pump',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(13,5,'pipe',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(14,6,'x.a',1,2,NULL,'P-1','Pump',1);
INSERT INTO "components" VALUES(15,6,'x.b',1,2,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(16,6,'y#1.a',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(17,6,'y#1.b',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(18,6,'y#1.c',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(19,6,'y#2.a',1,3,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(20,6,'y#2.b',1,3,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(21,6,'y#2.c',1,3,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(22,6,'y#2.a',2,1,NULL,NULL,NULL,2);
INSERT INTO "components" VALUES(23,6,'y#2.b',2,1,NULL,NULL,NULL,2);
INSERT INTO "components" VALUES(24,6,'y#2.c',2,1,NULL,NULL,NULL,2);
INSERT INTO "components" VALUES(25,6,'x#1.a',3,NULL,NULL,'P-1','Pump',1);
INSERT INTO "components" VALUES(26,6,'x#1.b',3,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(27,6,'x#2.a',3,NULL,NULL,'P-1','Pump',1);
INSERT INTO "components" VALUES(28,6,'x#2.b',3,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(29,7,'a',1,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(30,7,'b',1,NULL,NULL,NULL,NULL,1);
INSERT INTO "components" VALUES(31,8,'a',1,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(32,8,'b',1,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(33,8,'x',1,NULL,'exponential',NULL,NULL,1);
INSERT INTO "components" VALUES(34,9,'a',1,NULL,NULL,NULL,NULL,1);
CREATE TABLE constraint_fields (
	constraint_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	expression TEXT NOT NULL, 
	value DOUBLE, 
	PRIMARY KEY (constraint_id, name), 
	FOREIGN KEY(constraint_id) REFERENCES constraints (id)
)
 WITHOUT ROWID

;
INSERT INTO "constraint_fields" VALUES(1,'members.1','a',NULL);
INSERT INTO "constraint_fields" VALUES(1,'members.2','b',NULL);
INSERT INTO "constraint_fields" VALUES(1,'trigger','x',NULL);
CREATE TABLE constraints (
	id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	first_revision INTEGER NOT NULL, 
	last_revision INTEGER, 
	kind TEXT, 
	description TEXT, 
	line INTEGER DEFAULT '1' NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "constraints" VALUES(1,8,'supply',1,NULL,'dependency',NULL,1);
CREATE TABLE crew_fields (
	crew_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	expression TEXT NOT NULL, 
	value DOUBLE, 
	PRIMARY KEY (crew_id, name), 
	FOREIGN KEY(crew_id) REFERENCES crews (id)
)
 WITHOUT ROWID

;
INSERT INTO "crew_fields" VALUES(1,'members.1','a',NULL);
CREATE TABLE crews (
	id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	first_revision INTEGER NOT NULL, 
	last_revision INTEGER, 
	description TEXT, 
	line INTEGER DEFAULT '1' NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "crews" VALUES(1,7,'fitter',1,NULL,NULL,1);
CREATE TABLE designs (
	id INTEGER NOT NULL,
	name TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT uq_designs_name UNIQUE (name)
);
INSERT INTO "designs" VALUES(1,'pair');
INSERT INTO "designs" VALUES(2,'vote');
INSERT INTO "designs" VALUES(3,'spared');
INSERT INTO "designs" VALUES(4,'coupled');
INSERT INTO "designs" VALUES(5,'line');
INSERT INTO "designs" VALUES(6,'plant');
INSERT INTO "designs" VALUES(7,'shop');
INSERT INTO "designs" VALUES(8,'ordered');
INSERT INTO "designs" VALUES(9,'leak');
CREATE TABLE diagrams (
	logic_hash TEXT NOT NULL,
	engine TEXT NOT NULL,
	format_version INTEGER NOT NULL,
	checksum TEXT NOT NULL,
	data BLOB NOT NULL,
	PRIMARY KEY (logic_hash, engine, format_version)
);
INSERT INTO "diagrams" VALUES('7b20e9840ecd32a6511be94e393151777d96552098fc01612734fd413ee05733','pyeda',1,'fd644b74d9aa385ebd65d357ee3e6a31943603801721ea917726cca6eaa1fddc',X'0300000006000000000000000200000001000000000000000000000000000000000000000400000000000000010000000200000001000000');
INSERT INTO "diagrams" VALUES('bf09dd44f3101f84fb864d305fe424d94aeb44e49633d91fb2aa0c93a5b3e0e3','pyeda',1,'0dd540366cc81227c3a12cb0683c6b7e3a0c038c63f0e1b3bf91f7d2387db3aa',X'0200000004000000000000000100000000000000000000000000000000000000000000000100000002000000');
INSERT INTO "diagrams" VALUES('19b573f36cd1b6517e9b733f50e94efe3d014edbac7a5aa7009b6ddefe4e6206','pyeda',1,'7223d354e6c5fa886224f2a1bbf1d86afec22c079913b42c5496fed95bd336be',X'0200000004000000000000000100000000000000000000000000000002000000000000000100000001000000');
INSERT INTO "diagrams" VALUES('52a2dd8035ca25dc53c3d29e981212981524bb09a2caa4840b25025d9d398149','pyeda',1,'65b8515f3c7d7dbdab4eed88956755f49852166badf6e712f37053319e2e05a8',X'0300000008000000000000000200000001000000010000000000000000000000000000000000000002000000040000000000000001000000020000000100000006000000');
INSERT INTO "diagrams" VALUES('ead4796f663bcb6fba22ccd837c9c4733522ff9031446b571c04bc86bcc1fd8c','pyeda',1,'128612ad0c25b039c15182bb65dac0a5491d121939e336248c2031d3af4e3584',X'0200000004000000000000000100000000000000000000000000000002000000000000000100000001000000');
INSERT INTO "diagrams" VALUES('2060f130de7a551c4c6344ab209276c4579b6972e6b84e1950434f8e26abd0cb','pyeda',1,'8918fd6704a36ee8039c5aa5d2c2673df8eb5c06eb5bcdd2c360db10d059d8af',X'0300000006000000000000000200000001000000000000000000000000000000020000000200000000000000010000000100000004000000');
CREATE TABLE edges (
	structure_id INTEGER NOT NULL,
	source INTEGER NOT NULL,
	position INTEGER NOT NULL,
	target INTEGER NOT NULL, component TEXT,
	PRIMARY KEY (structure_id, source, position),
	FOREIGN KEY(structure_id, source) REFERENCES nodes (structure_id, number),
	FOREIGN KEY(structure_id, target) REFERENCES nodes (structure_id, number)
)
 WITHOUT ROWID

;
INSERT INTO "edges" VALUES(1,0,0,2,NULL);
INSERT INTO "edges" VALUES(1,1,0,3,NULL);
INSERT INTO "edges" VALUES(1,1,1,0,NULL);
INSERT INTO "edges" VALUES(2,0,0,3,NULL);
INSERT INTO "edges" VALUES(2,1,0,4,NULL);
INSERT INTO "edges" VALUES(2,2,0,0,NULL);
INSERT INTO "edges" VALUES(2,2,1,1,NULL);
INSERT INTO "edges" VALUES(3,1,0,3,NULL);
INSERT INTO "edges" VALUES(3,1,1,4,NULL);
INSERT INTO "edges" VALUES(3,1,2,5,NULL);
INSERT INTO "edges" VALUES(3,2,0,0,NULL);
INSERT INTO "edges" VALUES(3,2,1,1,NULL);
INSERT INTO "edges" VALUES(4,0,0,1,NULL);
INSERT INTO "edges" VALUES(5,0,0,1,NULL);
INSERT INTO "edges" VALUES(6,0,0,2,NULL);
INSERT INTO "edges" VALUES(6,1,0,0,'pipe');
INSERT INTO "edges" VALUES(7,0,0,10,NULL);
INSERT INTO "edges" VALUES(7,1,0,11,NULL);
INSERT INTO "edges" VALUES(7,1,1,0,NULL);
INSERT INTO "edges" VALUES(7,3,0,12,NULL);
INSERT INTO "edges" VALUES(7,3,1,13,NULL);
INSERT INTO "edges" VALUES(7,3,2,14,NULL);
INSERT INTO "edges" VALUES(7,4,0,2,NULL);
INSERT INTO "edges" VALUES(7,4,1,3,NULL);
INSERT INTO "edges" VALUES(7,6,0,15,NULL);
INSERT INTO "edges" VALUES(7,6,1,16,NULL);
INSERT INTO "edges" VALUES(7,6,2,17,NULL);
INSERT INTO "edges" VALUES(7,7,0,5,NULL);
INSERT INTO "edges" VALUES(7,7,1,6,NULL);
INSERT INTO "edges" VALUES(7,8,0,4,NULL);
INSERT INTO "edges" VALUES(7,8,1,7,NULL);
INSERT INTO "edges" VALUES(7,9,0,1,NULL);
INSERT INTO "edges" VALUES(7,9,1,8,NULL);
INSERT INTO "edges" VALUES(8,0,0,7,NULL);
INSERT INTO "edges" VALUES(8,1,0,8,NULL);
INSERT INTO "edges" VALUES(8,1,1,0,NULL);
INSERT INTO "edges" VALUES(8,3,0,9,NULL);
INSERT INTO "edges" VALUES(8,3,1,10,NULL);
INSERT INTO "edges" VALUES(8,3,2,11,NULL);
INSERT INTO "edges" VALUES(8,4,0,2,NULL);
INSERT INTO "edges" VALUES(8,4,1,3,NULL);
INSERT INTO "edges" VALUES(8,5,0,4,NULL);
INSERT INTO "edges" VALUES(8,6,0,1,NULL);
INSERT INTO "edges" VALUES(8,6,1,5,NULL);
INSERT INTO "edges" VALUES(9,1,0,13,NULL);
INSERT INTO "edges" VALUES(9,1,1,14,NULL);
INSERT INTO "edges" VALUES(9,1,2,15,NULL);
INSERT INTO "edges" VALUES(9,2,0,0,NULL);
INSERT INTO "edges" VALUES(9,2,1,1,NULL);
INSERT INTO "edges" VALUES(9,4,0,16,NULL);
INSERT INTO "edges" VALUES(9,4,1,17,NULL);
INSERT INTO "edges" VALUES(9,4,2,18,NULL);
INSERT INTO "edges" VALUES(9,5,0,3,NULL);
INSERT INTO "edges" VALUES(9,5,1,4,NULL);
INSERT INTO "edges" VALUES(9,6,0,2,NULL);
INSERT INTO "edges" VALUES(9,6,1,5,NULL);
INSERT INTO "edges" VALUES(9,7,0,19,NULL);
INSERT INTO "edges" VALUES(9,8,0,20,NULL);
INSERT INTO "edges" VALUES(9,8,1,7,NULL);
INSERT INTO "edges" VALUES(9,9,0,21,NULL);
INSERT INTO "edges" VALUES(9,10,0,22,NULL);
INSERT INTO "edges" VALUES(9,10,1,9,NULL);
INSERT INTO "edges" VALUES(9,11,0,8,NULL);
INSERT INTO "edges" VALUES(9,11,1,10,NULL);
INSERT INTO "edges" VALUES(9,12,0,11,NULL);
INSERT INTO "edges" VALUES(9,12,1,6,NULL);
INSERT INTO "edges" VALUES(10,1,0,10,NULL);
INSERT INTO "edges" VALUES(10,1,1,11,NULL);
INSERT INTO "edges" VALUES(10,1,2,12,NULL);
INSERT INTO "edges" VALUES(10,2,0,0,NULL);
INSERT INTO "edges" VALUES(10,2,1,1,NULL);
INSERT INTO "edges" VALUES(10,3,0,2,NULL);
INSERT INTO "edges" VALUES(10,4,0,13,NULL);
INSERT INTO "edges" VALUES(10,5,0,14,NULL);
INSERT INTO "edges" VALUES(10,5,1,4,NULL);
INSERT INTO "edges" VALUES(10,6,0,15,NULL);
INSERT INTO "edges" VALUES(10,7,0,16,NULL);
INSERT INTO "edges" VALUES(10,7,1,6,NULL);
INSERT INTO "edges" VALUES(10,8,0,5,NULL);
INSERT INTO "edges" VALUES(10,8,1,7,NULL);
INSERT INTO "edges" VALUES(10,9,0,8,NULL);
INSERT INTO "edges" VALUES(10,9,1,3,NULL);
INSERT INTO "edges" VALUES(11,0,0,1,NULL);
INSERT INTO "edges" VALUES(11,0,1,2,NULL);
INSERT INTO "edges" VALUES(12,0,0,1,NULL);
INSERT INTO "edges" VALUES(12,0,1,2,NULL);
CREATE TABLE event_tree_fields (
	event_tree_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	expression TEXT NOT NULL, 
	value DOUBLE, 
	PRIMARY KEY (event_tree_id, name), 
	FOREIGN KEY(event_tree_id) REFERENCES event_trees (id)
)
 WITHOUT ROWID

;
INSERT INTO "event_tree_fields" VALUES(1,'frequency','0.5',0.5);
INSERT INTO "event_tree_fields" VALUES(1,'tree.else','safe',NULL);
INSERT INTO "event_tree_fields" VALUES(1,'tree.if','a',NULL);
INSERT INTO "event_tree_fields" VALUES(1,'tree.then.link','spark',NULL);
INSERT INTO "event_tree_fields" VALUES(2,'tree.chance','0.25',0.25);
INSERT INTO "event_tree_fields" VALUES(2,'tree.else','cloud',NULL);
INSERT INTO "event_tree_fields" VALUES(2,'tree.then','fire',NULL);
CREATE TABLE event_trees (
	id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	first_revision INTEGER NOT NULL, 
	last_revision INTEGER, 
	kind TEXT, 
	description TEXT, 
	line INTEGER DEFAULT '1' NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "event_trees" VALUES(1,9,'leak',1,NULL,'initiator',NULL,1);
INSERT INTO "event_trees" VALUES(2,9,'branch spark',1,NULL,'branch',NULL,1);
CREATE TABLE lifetime_parameters (
	component_id INTEGER NOT NULL,
	name TEXT NOT NULL,
	expression TEXT NOT NULL,
	value DOUBLE,
	PRIMARY KEY (component_id, name),
	FOREIGN KEY(component_id) REFERENCES components (id)
)
 WITHOUT ROWID

;
INSERT INTO "lifetime_parameters" VALUES(1,'copies','n',NULL);
INSERT INTO "lifetime_parameters" VALUES(1,'cost','9.5',9.5);
INSERT INTO "lifetime_parameters" VALUES(1,'failure_probability','`pump-q`',NULL);
INSERT INTO "lifetime_parameters" VALUES(2,'rate','0',0.0);
INSERT INTO "lifetime_parameters" VALUES(3,'reliability','0.9',0.9);
INSERT INTO "lifetime_parameters" VALUES(4,'reliability','0.8',0.8);
INSERT INTO "lifetime_parameters" VALUES(5,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(6,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(7,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(8,'mean','10',10.0);
INSERT INTO "lifetime_parameters" VALUES(9,'mean','10',10.0);
INSERT INTO "lifetime_parameters" VALUES(10,'standby.1','a',NULL);
INSERT INTO "lifetime_parameters" VALUES(10,'standby.2','b',NULL);
INSERT INTO "lifetime_parameters" VALUES(10,'switch','0.9',0.9);
INSERT INTO "lifetime_parameters" VALUES(11,'copies','2',2.0);
INSERT INTO "lifetime_parameters" VALUES(11,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(12,'reliability','0.9',0.9);
INSERT INTO "lifetime_parameters" VALUES(13,'reliability','0.8',0.8);
INSERT INTO "lifetime_parameters" VALUES(14,'copies','x.n',NULL);
INSERT INTO "lifetime_parameters" VALUES(14,'cost','9.5',9.5);
INSERT INTO "lifetime_parameters" VALUES(14,'failure_probability','`x.pump-q`',NULL);
INSERT INTO "lifetime_parameters" VALUES(15,'rate','0',0.0);
INSERT INTO "lifetime_parameters" VALUES(16,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(17,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(18,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(19,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(20,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(21,'failure_probability','0.1',0.1);
INSERT INTO "lifetime_parameters" VALUES(25,'copies','`x#1.n`',NULL);
INSERT INTO "lifetime_parameters" VALUES(25,'cost','9.5',9.5);
INSERT INTO "lifetime_parameters" VALUES(25,'failure_probability','`x#1.pump-q`',NULL);
INSERT INTO "lifetime_parameters" VALUES(26,'rate','0',0.0);
INSERT INTO "lifetime_parameters" VALUES(27,'copies','`x#2.n`',NULL);
INSERT INTO "lifetime_parameters" VALUES(27,'cost','9.5',9.5);
INSERT INTO "lifetime_parameters" VALUES(27,'failure_probability','`x#2.pump-q`',NULL);
INSERT INTO "lifetime_parameters" VALUES(28,'rate','0',0.0);
INSERT INTO "lifetime_parameters" VALUES(29,'copies','2',2.0);
INSERT INTO "lifetime_parameters" VALUES(29,'mttr','1',1.0);
INSERT INTO "lifetime_parameters" VALUES(29,'rate','0.5',0.5);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.failed.1','down',NULL);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.start','up',NULL);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.transitions.1.from','up',NULL);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.transitions.1.rate','2',2.0);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.transitions.1.to','down',NULL);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.transitions.2.from','down',NULL);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.transitions.2.rate','3',3.0);
INSERT INTO "lifetime_parameters" VALUES(30,'markov.transitions.2.to','up',NULL);
INSERT INTO "lifetime_parameters" VALUES(31,'rate','1',1.0);
INSERT INTO "lifetime_parameters" VALUES(32,'rate','1',1.0);
INSERT INTO "lifetime_parameters" VALUES(33,'rate','1',1.0);
INSERT INTO "lifetime_parameters" VALUES(34,'failure_probability','0.1',0.1);
CREATE TABLE lineage (
	design_id INTEGER NOT NULL, 
	line INTEGER NOT NULL, 
	ancestor INTEGER NOT NULL, 
	fork INTEGER, 
	PRIMARY KEY (design_id, line, ancestor), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "lineage" VALUES(1,1,1,NULL);
INSERT INTO "lineage" VALUES(2,1,1,NULL);
INSERT INTO "lineage" VALUES(3,1,1,NULL);
INSERT INTO "lineage" VALUES(4,1,1,NULL);
INSERT INTO "lineage" VALUES(5,1,1,NULL);
INSERT INTO "lineage" VALUES(6,1,1,NULL);
INSERT INTO "lineage" VALUES(6,2,2,NULL);
INSERT INTO "lineage" VALUES(6,2,1,1);
INSERT INTO "lineage" VALUES(7,1,1,NULL);
INSERT INTO "lineage" VALUES(8,1,1,NULL);
INSERT INTO "lineage" VALUES(9,1,1,NULL);
CREATE TABLE nodes (
	structure_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	kind TEXT NOT NULL,
	name TEXT,
	threshold INTEGER,
	description TEXT, terminal INTEGER,
	PRIMARY KEY (structure_id, number),
	FOREIGN KEY(structure_id) REFERENCES structures (id)
)
 WITHOUT ROWID

;
INSERT INTO "nodes" VALUES(1,0,'parallel',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(1,1,'series',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(1,2,'component','b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(1,3,'component','a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(2,0,'series',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(2,1,'series',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(2,2,'parallel',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(2,3,'component','a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(2,4,'component','c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(3,0,'true','on',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(3,1,'at_least',NULL,2,NULL,NULL);
INSERT INTO "nodes" VALUES(3,2,'and','top',NULL,'Two of three',NULL);
INSERT INTO "nodes" VALUES(3,3,'component','a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(3,4,'component','b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(3,5,'component','c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(4,0,'same',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(4,1,'component','g',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(5,0,'same',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(5,1,'component','a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(6,0,'vertex','pump',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(6,1,'vertex','s',NULL,'Well',1);
INSERT INTO "nodes" VALUES(6,2,'vertex','t',NULL,NULL,2);
INSERT INTO "nodes" VALUES(7,0,'and',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,1,'or','x',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,2,'true','y#1.on',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,3,'at_least',NULL,2,NULL,NULL);
INSERT INTO "nodes" VALUES(7,4,'and','y#1',NULL,'Two of three',NULL);
INSERT INTO "nodes" VALUES(7,5,'true','y#2.on',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,6,'at_least',NULL,2,NULL,NULL);
INSERT INTO "nodes" VALUES(7,7,'and','y#2',NULL,'Two of three',NULL);
INSERT INTO "nodes" VALUES(7,8,'and','y',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,9,'or','system',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,10,'component','x.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,11,'component','x.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,12,'component','y#1.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,13,'component','y#1.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,14,'component','y#1.c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,15,'component','y#2.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,16,'component','y#2.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(7,17,'component','y#2.c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,0,'and',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,1,'or','x',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,2,'true','y#1.on',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,3,'at_least',NULL,2,NULL,NULL);
INSERT INTO "nodes" VALUES(8,4,'and','y#1',NULL,'Two of three',NULL);
INSERT INTO "nodes" VALUES(8,5,'and','y',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,6,'or','system',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,7,'component','x.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,8,'component','x.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,9,'component','y#1.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,10,'component','y#1.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(8,11,'component','y#1.c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,0,'true','y#1.on',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,1,'at_least',NULL,2,NULL,NULL);
INSERT INTO "nodes" VALUES(9,2,'and','y#1',NULL,'Two of three',NULL);
INSERT INTO "nodes" VALUES(9,3,'true','y#2.on',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,4,'at_least',NULL,2,NULL,NULL);
INSERT INTO "nodes" VALUES(9,5,'and','y#2',NULL,'Two of three',NULL);
INSERT INTO "nodes" VALUES(9,6,'and','y',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,7,'and',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,8,'or','x#1',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,9,'and',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,10,'or','x#2',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,11,'and','x',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,12,'or','system',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,13,'component','y#1.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,14,'component','y#1.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,15,'component','y#1.c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,16,'component','y#2.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,17,'component','y#2.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,18,'component','y#2.c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,19,'component','x#1.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,20,'component','x#1.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,21,'component','x#2.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(9,22,'component','x#2.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,0,'true','y#1.on',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,1,'at_least',NULL,2,NULL,NULL);
INSERT INTO "nodes" VALUES(10,2,'and','y#1',NULL,'Two of three',NULL);
INSERT INTO "nodes" VALUES(10,3,'and','y',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,4,'and',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,5,'or','x#1',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,6,'and',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,7,'or','x#2',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,8,'and','x',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,9,'or','system',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,10,'component','y#1.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,11,'component','y#1.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,12,'component','y#1.c',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,13,'component','x#1.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,14,'component','x#1.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,15,'component','x#2.b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(10,16,'component','x#2.a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(11,0,'parallel',NULL,NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(11,1,'component','a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(11,2,'component','b',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(12,0,'pand','top',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(12,1,'component','a',NULL,NULL,NULL);
INSERT INTO "nodes" VALUES(12,2,'component','b',NULL,NULL,NULL);
CREATE TABLE parameters (
	id INTEGER NOT NULL,
	design_id INTEGER NOT NULL,
	name TEXT NOT NULL,
	first_revision INTEGER NOT NULL,
	last_revision INTEGER,
	expression TEXT NOT NULL,
	value DOUBLE, line INTEGER DEFAULT '1' NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "parameters" VALUES(1,1,'n',1,NULL,'2',2.0,1);
INSERT INTO "parameters" VALUES(2,1,'pump-q',1,NULL,'0.1',0.1,1);
INSERT INTO "parameters" VALUES(3,6,'x.n',1,2,'2',2.0,1);
INSERT INTO "parameters" VALUES(4,6,'x.pump-q',1,2,'0.1',0.1,1);
INSERT INTO "parameters" VALUES(5,6,'x#1.n',3,NULL,'2',2.0,1);
INSERT INTO "parameters" VALUES(6,6,'x#1.pump-q',3,NULL,'0.1',0.1,1);
INSERT INTO "parameters" VALUES(7,6,'x#2.n',3,NULL,'2',2.0,1);
INSERT INTO "parameters" VALUES(8,6,'x#2.pump-q',3,NULL,'0.1',0.1,1);
CREATE TABLE requirements (
	id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	first_revision INTEGER NOT NULL, 
	last_revision INTEGER, 
	position INTEGER, 
	line INTEGER DEFAULT '1' NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "requirements" VALUES(1,6,'reliability >= 0.9',1,NULL,1,1);
CREATE TABLE results (
	id INTEGER NOT NULL,
	revision_id INTEGER NOT NULL,
	command TEXT NOT NULL,
	settings TEXT NOT NULL,
	program_version TEXT NOT NULL,
	build TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	result TEXT NOT NULL,
	warnings TEXT NOT NULL,
	request_hash TEXT NOT NULL,
	checksum TEXT NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(revision_id) REFERENCES revisions (id)
);
INSERT INTO "results" VALUES(1,3,'analyze','{"engine": "auto"}','0.1.0','d598fe9006cc35c4','2026-12-21 09:31:46.000000','{"time": null, "time_unit": null, "reliability": 0.972, "failure_probability": 0.028000000000000004, "hazard": 0.0, "cost": null, "weight": null, "engine": "pyeda", "age": null, "tolerance": null, "left_out": {}}','[]','d1ed122e6bb7bb48dadf82e6585046362283713fa3e4696504ecc770f251f746','9eccd4f78ddd716ec66694d918462021ce78a791d14a5db087192a159e83db77');
CREATE TABLE revisions (
	id INTEGER NOT NULL,
	design_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	content_hash TEXT NOT NULL,
	structure_id INTEGER NOT NULL,
	top TEXT,
	description TEXT NOT NULL,
	time_unit TEXT NOT NULL,
	mission_time TEXT,
	message TEXT NOT NULL,
	author TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	program_version TEXT NOT NULL, parent INTEGER, merged INTEGER, branch TEXT DEFAULT 'main' NOT NULL, line INTEGER DEFAULT '1' NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT uq_revisions_number UNIQUE (design_id, number),
	FOREIGN KEY(design_id) REFERENCES designs (id),
	FOREIGN KEY(structure_id) REFERENCES structures (id)
);
INSERT INTO "revisions" VALUES(1,1,1,'9a063d594d536489cdde9cbfe52605cb4a71bb5bac1c9a13f0aba970cb487e68',1,NULL,'Two Kühler','h','10 * n','first','maintainers','2026-12-21 06:32:15.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(2,1,2,'51d9df7068c908abf7ebefce8c2efcea09a14c52475768128bbe32a8be244ee5',2,NULL,'Two Kühler','h','10 * n','second','maintainers','2026-12-21 06:32:15.000000','0.1.0',1,NULL,'main',1);
INSERT INTO "revisions" VALUES(3,2,1,'4cf43ce0c225ea2f2b46b3de026ce49608876cbebcca42eee9d2b217e41be31b',3,'top','','',NULL,'','maintainers','2026-12-21 06:32:15.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(4,3,1,'4a7068a9df5bba222d4d1ca24eade8a3760a33a885e43c2f769109ccc857b149',4,NULL,'','',NULL,'','test','2026-12-21 08:55:51.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(5,4,1,'374c2a40946f4eb0ae26c4fd842f0fffe5f77d54248582d9dd57b69496c92627',5,NULL,'','',NULL,'','test','2026-12-21 08:55:51.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(6,5,1,'1837d5a3729977468b30a14e7da443f380a6d2c27a4b9111eb0f9745ef71bcfa',6,NULL,'','',NULL,'','test','2026-12-21 09:14:33.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(7,6,1,'e8eff41e8804925d9fc82dca52dc8ccfd6001fa88b867c6aa8448ed05511f88d',7,'system','','h',NULL,'','tests','2026-12-24 17:59:33.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(8,6,2,'c68752475a7c8fc591bf86dd45ee51e0ffe98e81c34813fbf0c597149b75369b',8,'system','','h',NULL,'','tests','2026-12-24 17:59:33.000000','0.1.0',1,NULL,'trial',2);
INSERT INTO "revisions" VALUES(9,6,3,'237faa79ba1c0fd93e447702dc9eee39813408211ad7572851833e0a933f031e',9,'system','','h',NULL,'','tests','2026-12-24 17:59:33.000000','0.1.0',1,NULL,'main',1);
INSERT INTO "revisions" VALUES(10,6,4,'b2fdb6926f4fc5fffa44fc47e5aeeed77c99c8429da56df0a9091f2e4d40e91c',10,'system','','h',NULL,'Merge trial into main','tests','2026-12-24 17:59:33.000000','0.1.0',3,2,'main',1);
INSERT INTO "revisions" VALUES(11,7,1,'9fbe2c9c69c3fcca4d876c156151d6fb6a5317b91bc985ee7d4908d89cede662',11,NULL,'','',NULL,'First','tester','2026-12-24 20:17:35.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(12,8,1,'f3e53d43575a6d1f16e27d322d14d2aa1b979bfc8fcf805dd7e28efa0bf74a5d',12,'top','','',NULL,'','tester','2026-12-24 21:04:28.000000','0.1.0',NULL,NULL,'main',1);
INSERT INTO "revisions" VALUES(13,9,1,'65ae785810c03cad83dab9ee82c53281b21cd7254d11624b1d2f218f68729ad1',13,NULL,'','',NULL,'','tester','2026-12-24 22:48:41.000000','0.1.0',NULL,NULL,'main',1);
CREATE TABLE snapshots (
	content_hash TEXT NOT NULL, 
	yaml TEXT NOT NULL, 
	PRIMARY KEY (content_hash)
);
INSERT INTO "snapshots" VALUES('90bcf2b80e8c63f406fdf2cf9cae7e4dff90081b6b2c39214e28ac645d9931cd','name: unit
parameters:
  lam: 0.001
components:
  pump: {life: exponential, rate: lam, copies: 1}
  valve: {reliability: 0.9}
blocks:
  series: [pump, valve]
');
CREATE TABLE structures (
	id INTEGER NOT NULL,
	content_hash TEXT NOT NULL,
	kind TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT uq_structures_hash UNIQUE (content_hash)
);
INSERT INTO "structures" VALUES(1,'0423f60c71509623eed9cf5e3d25cca49ad61884640f49d2a52ff99cfd158ec8','blocks');
INSERT INTO "structures" VALUES(2,'c7ceba3d428502b1da7903782bede72ef282522f5d54d70a4082103405a170a2','paths');
INSERT INTO "structures" VALUES(3,'ad81a9c9ac51433eb6278cf8efb453f7256a4e4cc560ca5a1967c49428c2ce64','gates');
INSERT INTO "structures" VALUES(4,'67adf90d085dfef9b9cdde2566493bf2954dce4340b2b3feb91a470c276989f0','blocks');
INSERT INTO "structures" VALUES(5,'a8aacac7bf62e6984bc05c9cdcddf6fb2b8d1062820ed18022fb2b3b47ebcd43','blocks');
INSERT INTO "structures" VALUES(6,'fbd118777d365dc4485eef66740f6e9ea1b88ac2c92e4418b63911d79caec3ea','directed network');
INSERT INTO "structures" VALUES(7,'72e0f7877e453894d01bac302fee9999b66282e3ab5ab02f9ac0beb4ec69e81e','gates');
INSERT INTO "structures" VALUES(8,'19ec09039554691ce866ac07280f2bb397b2d922aab10b4f5ce14e1b0b2484b5','gates');
INSERT INTO "structures" VALUES(9,'3886375f55522006d19599be8bb93e84440e45624a4f9bbd8e1fa640132b3769','gates');
INSERT INTO "structures" VALUES(10,'f9c879edfc9f947a87c3cdacd50c2f47e569c2e7ea814094b5cbfd3dd912a338','gates');
INSERT INTO "structures" VALUES(11,'d1dc1e7de2cd4a67820540f011f5ce7827fb4f94d41e980d37e50bdb4abf4605','blocks');
INSERT INTO "structures" VALUES(12,'a9a1456dfeb8f8e92c8558dfd5beeec772408f1eb60c3236e10297110995abad','gates');
INSERT INTO "structures" VALUES(13,'c9b20fa9a336da03f5c959effa7b22a63f200d5cf87aafb77a8e44be8dfccb0f','gates');
CREATE TABLE study_chunks (
	run_id INTEGER NOT NULL, 
	first_point INTEGER NOT NULL, 
	points INTEGER NOT NULL, 
	notes TEXT NOT NULL, 
	checksum TEXT NOT NULL, 
	data BLOB NOT NULL, 
	PRIMARY KEY (run_id, first_point), 
	FOREIGN KEY(run_id) REFERENCES study_runs (id)
);
INSERT INTO "study_chunks" VALUES(1,0,4,'{"errors": {}, "warnings": [], "tolerance": null}','b62ea75150228017d23cdca5e95c91de9d33455300f9410e1a08480c686ff476',X'F64596BE2B6DEB3F185DAA121E1AE63FE3B38DA307BCEC3F8A580FBD043EEB3F28E8A605514BC23FD045ABDAC3CBD33FEA6092E3C21FBA3FDA9DC20BED07C33F');
CREATE TABLE study_models (
	run_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	revision_id INTEGER, 
	content_hash TEXT NOT NULL, 
	PRIMARY KEY (run_id, position), 
	FOREIGN KEY(run_id) REFERENCES study_runs (id), 
	FOREIGN KEY(revision_id) REFERENCES revisions (id), 
	FOREIGN KEY(content_hash) REFERENCES snapshots (content_hash)
);
INSERT INTO "study_models" VALUES(1,0,NULL,'90bcf2b80e8c63f406fdf2cf9cae7e4dff90081b6b2c39214e28ac645d9931cd');
CREATE TABLE study_runs (
	id INTEGER NOT NULL, 
	study TEXT NOT NULL, 
	number INTEGER NOT NULL, 
	definition TEXT NOT NULL, 
	checksum TEXT NOT NULL, 
	points INTEGER NOT NULL, 
	author TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	program_version TEXT NOT NULL, 
	build TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (study, number)
);
INSERT INTO "study_runs" VALUES(1,'kept',1,'{"name": "kept", "subjects": [{"label": "model", "content_hash": "90bcf2b80e8c63f406fdf2cf9cae7e4dff90081b6b2c39214e28ac645d9931cd", "time": null, "time_can_move": false, "time_unit": "", "deviates": {}}], "time": 100.0, "vary": {"pump.copies": ["1", "2"]}, "sample": {"lam": {"kind": "lognormal", "arguments": [-6.907755278982137, 0.6679088465180023]}}, "samples": 2, "seed": 0, "measures": ["reliability", "failure_probability"], "age": null, "target": null, "between": null, "units": null, "suspended": false}','4f0d0e6f581625b8ccb04fc2442ac450ff7af952293badfc14bf13030be7450a',4,'tests','2026-12-21 10:05:41.000000','0.1.0','0f5813e2c5de39b2');
CREATE TABLE tags (
	design_id INTEGER NOT NULL,
	name TEXT NOT NULL,
	revision_id INTEGER NOT NULL,
	author TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	PRIMARY KEY (design_id, name),
	FOREIGN KEY(design_id) REFERENCES designs (id),
	FOREIGN KEY(revision_id) REFERENCES revisions (id)
);
INSERT INTO "tags" VALUES(1,'baseline',1,'test','2026-12-21 09:31:46.000000');
CREATE TABLE use_fields (
	use_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	expression TEXT NOT NULL, 
	value DOUBLE, 
	PRIMARY KEY (use_id, name), 
	FOREIGN KEY(use_id) REFERENCES uses (id)
)
 WITHOUT ROWID

;
INSERT INTO "use_fields" VALUES(2,'copies','2',2.0);
INSERT INTO "use_fields" VALUES(3,'copies','1',1.0);
INSERT INTO "use_fields" VALUES(4,'copies','2',2.0);
INSERT INTO "use_fields" VALUES(5,'copies','1',1.0);
CREATE TABLE uses (
	id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	first_revision INTEGER NOT NULL, 
	last_revision INTEGER, 
	kind TEXT, 
	follows TEXT, 
	file TEXT, 
	content_hash TEXT, 
	revision_id INTEGER, 
	line INTEGER DEFAULT '1' NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id), 
	FOREIGN KEY(revision_id) REFERENCES revisions (id)
);
INSERT INTO "uses" VALUES(1,6,'x',1,2,'design',NULL,NULL,'9a063d594d536489cdde9cbfe52605cb4a71bb5bac1c9a13f0aba970cb487e68',1,1);
INSERT INTO "uses" VALUES(2,6,'y',1,3,'design','latest',NULL,'4cf43ce0c225ea2f2b46b3de026ce49608876cbebcca42eee9d2b217e41be31b',3,1);
INSERT INTO "uses" VALUES(3,6,'y',2,NULL,'design','latest',NULL,'4cf43ce0c225ea2f2b46b3de026ce49608876cbebcca42eee9d2b217e41be31b',3,2);
INSERT INTO "uses" VALUES(4,6,'x',3,NULL,'design',NULL,NULL,'9a063d594d536489cdde9cbfe52605cb4a71bb5bac1c9a13f0aba970cb487e68',1,1);
INSERT INTO "uses" VALUES(5,6,'y',4,NULL,'design','latest',NULL,'4cf43ce0c225ea2f2b46b3de026ce49608876cbebcca42eee9d2b217e41be31b',3,1);
CREATE INDEX ix_nodes_name ON nodes (name);
CREATE INDEX ix_edges_target ON edges (structure_id, target);
CREATE INDEX ix_parameters_range ON parameters (design_id, last_revision, first_revision);
CREATE INDEX ix_components_range ON components (design_id, last_revision, first_revision);
CREATE INDEX ix_components_name ON components (name);
CREATE INDEX ix_common_causes_range ON common_causes (design_id, last_revision, first_revision);
CREATE INDEX ix_results_revision ON results (revision_id, request_hash);
CREATE VIEW revision_edges AS
        SELECT d.name AS design, r.number AS revision, e.source, a.name AS source_name,
          a.kind AS source_kind, e.target, b.name AS target_name, b.kind AS target_kind, e.component
        FROM revisions r JOIN designs d ON d.id = r.design_id
        JOIN edges e ON e.structure_id = r.structure_id
        JOIN nodes a ON a.structure_id = e.structure_id AND a.number = e.source
        JOIN nodes b ON b.structure_id = e.structure_id AND b.number = e.target;
CREATE INDEX ix_revisions_line ON revisions (design_id, line, number);
CREATE INDEX ix_uses_range ON uses (design_id, last_revision, first_revision);
CREATE INDEX ix_requirements_range ON requirements (design_id, last_revision, first_revision);
CREATE VIEW revision_log AS 
        SELECT d.name AS design, r.number AS revision, r.id AS revision_id, r.created_at, r.author,
          r.message, r.mission_time, r.time_unit, r.branch, r.parent, r.merged
        FROM revisions r JOIN designs d ON d.id = r.design_id;
CREATE VIEW revision_components AS 
        SELECT d.name AS design, r.number AS revision, c.name AS component, c.id AS component_id,
          c.life, c.part, c.description 
    FROM revisions r JOIN designs d ON d.id = r.design_id
    JOIN lineage l ON l.design_id = r.design_id AND l.line = r.line
    JOIN components c ON c.design_id = r.design_id AND c.line = l.ancestor
      AND c.first_revision <= COALESCE(l.fork, r.number)
      AND (c.last_revision IS NULL OR c.last_revision >= COALESCE(l.fork, r.number))
      AND (c.line = r.line OR NOT EXISTS (
        SELECT 1 FROM components n JOIN lineage m ON m.design_id = n.design_id AND m.ancestor = n.line
        WHERE n.design_id = c.design_id AND n.name = c.name AND n.line > c.line
          AND m.line = r.line AND n.first_revision <= COALESCE(m.fork, r.number)));
CREATE VIEW revision_fields AS 
        SELECT c.design, c.revision, c.component, p.name AS field, p.expression, p.value
        FROM revision_components c JOIN lifetime_parameters p ON p.component_id = c.component_id;
CREATE VIEW revision_uses AS 
        SELECT d.name AS design, r.number AS revision, c.name, c.kind, e.name AS used_design,
          u.number AS used_revision, c.follows, c.file 
    FROM revisions r JOIN designs d ON d.id = r.design_id
    JOIN lineage l ON l.design_id = r.design_id AND l.line = r.line
    JOIN uses c ON c.design_id = r.design_id AND c.line = l.ancestor
      AND c.first_revision <= COALESCE(l.fork, r.number)
      AND (c.last_revision IS NULL OR c.last_revision >= COALESCE(l.fork, r.number))
      AND (c.line = r.line OR NOT EXISTS (
        SELECT 1 FROM uses n JOIN lineage m ON m.design_id = n.design_id AND m.ancestor = n.line
        WHERE n.design_id = c.design_id AND n.name = c.name AND n.line > c.line
          AND m.line = r.line AND n.first_revision <= COALESCE(m.fork, r.number)))
        LEFT JOIN revisions u ON u.id = c.revision_id LEFT JOIN designs e ON e.id = u.design_id;
CREATE VIEW revision_requirements AS 
        SELECT d.name AS design, r.number AS revision, c.name AS requirement, c.position
        
    FROM revisions r JOIN designs d ON d.id = r.design_id
    JOIN lineage l ON l.design_id = r.design_id AND l.line = r.line
    JOIN requirements c ON c.design_id = r.design_id AND c.line = l.ancestor
      AND c.first_revision <= COALESCE(l.fork, r.number)
      AND (c.last_revision IS NULL OR c.last_revision >= COALESCE(l.fork, r.number))
      AND (c.line = r.line OR NOT EXISTS (
        SELECT 1 FROM requirements n JOIN lineage m ON m.design_id = n.design_id AND m.ancestor = n.line
        WHERE n.design_id = c.design_id AND n.name = c.name AND n.line > c.line
          AND m.line = r.line AND n.first_revision <= COALESCE(m.fork, r.number)));
CREATE INDEX ix_crews_range ON crews (design_id, last_revision, first_revision);
CREATE INDEX ix_constraints_range ON constraints (design_id, last_revision, first_revision);
CREATE INDEX ix_event_trees_range ON event_trees (design_id, last_revision, first_revision);
COMMIT;
